"""What is made of several fits, or feeds one: ensembles, bridges, simulations and priors."""
