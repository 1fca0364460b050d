"""The distributions of one set's catch, and the depths of a longline's hooks.

These are NumPy, with derivatives written out: a sparse regression gains nothing from being compiled.
"""
