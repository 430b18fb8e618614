"""Changes the tables as they are read, and leaves their files alone.

`requests` parses what the user asks for. `filters` keeps some rows, `changes` sets cells, and
`delivery_dates` notices an export that covers several days. `undated` names the rows that a filter
leaves out for want of a date.
"""
