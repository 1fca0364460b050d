"""From settings and data to the arrays that the model takes.

Axes that follow the data are padded to round sizes, so that a run with a few years fewer compiles nothing.
"""
