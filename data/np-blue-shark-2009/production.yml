# The base case of the production model of Kleiber et al. (2009): its Table 1.
units: fish
r: {distribution: lognormal, median: 0.34, sd_log: 0.3, min: 0.001, max: 2}
k: {distribution: log_uniform, min: 4000, max: 10000000, units: thousand_fish}
initial_depletion: {distribution: lognormal, median: 1, sd_log: 0.2, min: 0.3, max: 3.5}
indices: {Deep: }
index_error: {method: estimated}
