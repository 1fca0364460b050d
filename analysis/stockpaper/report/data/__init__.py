"""The data chapter."""
