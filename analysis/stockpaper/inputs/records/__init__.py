"""Read records of catch and effort, which may run to millions of rows.

`cells` turns a file into columns, `headings` finds the one that a name means, `values` turns one into
numbers, levels or dates, and `table` holds them together. `syntax`, `expressions` and `formula` read what
a user writes about them, without running any of it.
"""
