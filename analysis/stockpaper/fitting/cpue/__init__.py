"""From records of catch and effort to an index, or to a fleet's catch. docs/cpue.md has the methods.

These fits come before those of a stock, and have no `Kind`: a `CpueJob` goes to `fit.fit`.
"""
