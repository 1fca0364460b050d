# yaml-language-server: $schema=../../docs/assessment.schema.json
# SIMULATED, all but the yearly catch by gear: see README.md.
format: 1

stock:
  name: North Pacific blue shark
  species: Prionace glauca
  simulated: true
  data_source: >-
    the software’s own simulator, except the yearly catch by gear, which is that of Kleiber and others (2009)

paper:
  title: The 2009 assessment of North Pacific blue shark, on simulated data
  meeting: Example working paper
  document_number: STOCKPAPER-EX/BSH-2009
  authors:
    - name: The stockpaper developers
  notice: >-
    This paper demonstrates the stockpaper software. Its effort, lengths and indices are simulated, so its
    results are not those of the real stock. It is not a document of NOAA or any other body, and it is not
    management advice.

seed: 2009

fleets:
  # Those of catch.csv. Their mean weights are near those of the simulated catch.
  shallow longline: {mean_weight_kg: 20}
  deep longline: {mean_weight_kg: 27}
  coastal longline: {mean_weight_kg: 20}
  driftnet: {mean_weight_kg: 4}
  # Those of catch_effort.csv, in the groups whose impact is shown.
  JP1d: {gear: Japan longline}
  JP1s: {gear: Japan longline}
  JP2d: {gear: Japan longline}
  JP2s: {gear: Japan longline}
  JP3d: {gear: Japan longline}
  JP3s: {gear: Japan longline}
  JP4d: {gear: Japan longline}
  JP4s: {gear: Japan longline}
  HI1s: {gear: Hawaii longline}
  HI2d: {gear: Hawaii longline}
  HI2s: {gear: Hawaii longline}
  HI3s: {gear: Hawaii longline}
  HI4d: {gear: Hawaii longline}
  HI4s: {gear: Hawaii longline}
  DF1sm: {gear: Driftnet}
  DF1lg: {gear: Driftnet}
  DF2sm: {gear: Driftnet}
  DF2lg: {gear: Driftnet}
  DF3lg: {gear: Driftnet}
  DF4sm: {gear: Driftnet}
  DF4lg: {gear: Driftnet}
  Cp1: {gear: Cryptic longline}
  Cp2: {gear: Cryptic longline}
  Cp3: {gear: Cryptic longline}
  Cp4: {gear: Cryptic longline}

indices:
  Deep: {description: Simulated Japanese deep longline, units: numbers}
  Shallow: {description: Simulated Japanese shallow longline, units: numbers}

status:
  biomass: {years: 4, lag: 1}
  fishing: {years: 4, lag: 1}

projection:
  horizons: [5, 10, 15]
  status_quo: {years: 4, lag: 1}

advice:
  years: 15
  harvest_rates: [0.05, 0.1, 0.15, 0.2, 0.25, 0.3]
  f_multiples: [0.5, 1, 1.5]
  draws: 1000

production: production.yml
spatial: spatial.yml

runs:
  BSP_Deep: {model: production, label: Deep longline index, reference: true}
  BSP_Shallow: {model: production, label: Shallow longline index, set: {production.indices: {Shallow: }}}
  Run_A: {model: spatial, label: Base case, reference: true}

sensitivities: sensitivities.yml

diagnostics: {peels: 3, jitters: 4, profile_points: 7}
