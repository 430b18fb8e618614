"""Tables in, and plan files in and out."""
