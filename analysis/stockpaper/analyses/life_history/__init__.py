"""Priors of the production model, worked out from a species' life history."""
