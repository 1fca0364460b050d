"""Pure functions of arrays: dynamics, likelihoods, equilibria and projections."""
