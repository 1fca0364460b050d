# Run A, the base case of Kleiber et al. (2009): its Tables 2 to 4. A weight W implies an SD of 1/√(2W).
ages: 20
regions: {"1": 1, "2": 1, "3": 1, "4": 1}  # north-west, north-east, south-west, south-east
length_bins: {first: 20, width: 5, count: 48}

growth:
  first_length: {value: 55, min: 30, max: 80}
  last_length: {value: 220, min: 170, max: 280}
  k: {value: 0.15, min: 0.01, max: 0.3}
  sd: {value: 8, min: 3, max: 15}
  sd_slope: {value: 0, min: -0.69, max: 0.69}
  offset_weight: 1
weight: {a: 4.3e-6, b: 3.1}
maturity: {at_age: [0, 0, 0, 0, 0.25, 0.75, 0.99, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]}
natural_mortality: {mean: 0.2}

movement:
  rates:
    "1": {"2": 0.1, "3": 0.1}
    "2": {"1": 0.1, "4": 0.1}
    "3": {"1": 0.1, "4": 0.1}
    "4": {"2": 0.1, "3": 0.1}
  estimate: true
  weight: 50

recruitment:
  steepness: {value: 0.8, min: 0.21, max: 0.999}
  steepness_prior: {a: 1.9, b: 1.1}  # a mean of 0.707, and an SD of 0.193
  regional_weight: 5

fisheries:
  JP1d: {region: "1", catchability: Cy1, season: Cs1, selectivity: S1, data_weights: japan}
  JP1s: {region: "1", catchability: Cy2, season: Cs1, selectivity: S2, data_weights: japan}
  JP2d: {region: "2", catchability: Cy1, season: Cs1, selectivity: S5, data_weights: japan}
  JP2s: {region: "2", catchability: Cy2, season: Cs1, selectivity: S2, data_weights: japan}
  JP3d: {region: "3", catchability: Cy1, season: Cs2, selectivity: S6, data_weights: japan}
  JP3s: {region: "3", catchability: Cy2, season: Cs2, selectivity: S7, data_weights: japan}
  JP4d: {region: "4", catchability: Cy1, season: Cs2, selectivity: S6, data_weights: japan}
  JP4s: {region: "4", catchability: Cy2, season: Cs2, selectivity: S8, data_weights: japan}
  HI1s: {region: "1", catchability: Cy3, season: Cs3, selectivity: S2, data_weights: other}
  HI2d: {region: "2", catchability: Cy4, season: Cs3, selectivity: S1, data_weights: other}
  HI2s: {region: "2", catchability: Cy3, season: Cs3, selectivity: S2, data_weights: other}
  HI3s: {region: "3", catchability: Cy3, season: Cs4, selectivity: S2, data_weights: other}
  HI4d: {region: "4", catchability: Cy4, season: Cs4, selectivity: S1, data_weights: other}
  HI4s: {region: "4", catchability: Cy3, season: Cs4, selectivity: S2, data_weights: other}
  DF1sm: {region: "1", catchability: Cy5, season: Cs5, selectivity: S3, data_weights: other}
  DF1lg: {region: "1", catchability: Cy6, season: Cs5, selectivity: S4, data_weights: other}
  DF2sm: {region: "2", catchability: Cy5, season: Cs5, selectivity: S3, data_weights: other}
  DF2lg: {region: "2", catchability: Cy6, season: Cs5, selectivity: S4, data_weights: other}
  DF3lg: {region: "3", catchability: Cy6, season: Cs6, selectivity: S4, data_weights: other}
  DF4sm: {region: "4", catchability: Cy5, season: Cs6, selectivity: S3, data_weights: other}
  DF4lg: {region: "4", catchability: Cy7, season: Cs6, selectivity: S4, data_weights: other}
  Cp1: {region: "1", catchability: Cy1, season: Cs1, selectivity: S1, data_weights: other, effort_deviations: false}
  Cp2: {region: "2", catchability: Cy1, season: Cs1, selectivity: S5, data_weights: other, effort_deviations: false}
  Cp3: {region: "3", catchability: Cy1, season: Cs2, selectivity: S6, data_weights: other, effort_deviations: false}
  Cp4: {region: "4", catchability: Cy1, season: Cs2, selectivity: S6, data_weights: other, effort_deviations: false}

data_weights:
  japan: {effort: 50, by_effort: true}
  other: {effort: 10, by_effort: true}
largest_effort_deviation: 6

selectivity:
  S1: &longline {shape: rising, flat_from: 15}
  S2: *longline
  S3: &driftnet {shape: domed, flat_from: 15}
  S4: *driftnet
  S5: *longline
  S6: *longline
  S7: *longline
  S8: *longline

# Catchability takes a step every two years, except in the Japanese longlines.
trends: {Cy3: {}, Cy4: {}, Cy5: {}, Cy6: {}, Cy7: {}}
