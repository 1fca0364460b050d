"""Two-stage data weighting (Francis 2011), as Courtney et al. (2017) apply it."""
