"""Our results beside others: the last assessment's, published ones, and a simulation's truth."""
