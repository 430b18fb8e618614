"""Names every stated value that does not bind the plan, and says why.

`work` finds what each row can take part in, and `gaps` has the reasons for which a value may not
bind. `scopes` declares which of them apply to each column, and `unheeded` is the one pass over all
the cells, changes and options.
"""
