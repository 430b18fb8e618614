"""A plan as people read it: in the terminal, in spreadsheets and on a page."""
