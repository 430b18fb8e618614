"""Makes tariff rows of a rate card that is laid out as a grid, as carriers publish them.

`frame` finds the prices among the titles, labels and notes. `labels` and `captions` read the text
round them, and `axes` decides what each line of labels stands for. `ladders` turns bands into
limits. `notes` reads the titles and notes, and `terms` applies or quotes them. `unpivot` gives each
price its row. `detection` tells a grid from a tidy table. `told` holds what mmt.toml says of a
card, and `choice` applies `--where`.
"""
