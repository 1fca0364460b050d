"""Status and projections."""
