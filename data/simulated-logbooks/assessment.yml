# yaml-language-server: $schema=../../docs/assessment.schema.json
# SIMULATED. No such stock or fishery exists: see README.md.
format: 1

stock:
  name: simulated oceanic shark
  simulated: true
  data_source: the software’s own simulated fishery

paper:
  title: "From logbooks to advice: assessment of a simulated shark"
  meeting: Example working paper
  document_number: STOCKPAPER-EX/SIM-02
  authors:
    - name: The stockpaper developers
  notice: >-
    This paper demonstrates the stockpaper software. The stock, its fleets and all of its data are simulated.
    It is not a document of any fisheries body, and it is not management advice.

seed: 1

indices:
  CPUE:
    description: Simulated longline logbooks
    units: numbers
    standardise:
      records: logbooks.csv.gz
      formula: &formula shark ~ year + region + gear + C(quarter) + poly(sst, 2) + vessel
      effort: hooks
      family: negative_binomial
      reporting_rate: &reliable {by: trip, at_least: 0.8}
      compare: [poisson, tweedie]
      map_cell: 5
      regions: &regions
        North-west: {lat: [30, 45], lon: [150, 180]}
        North-east: {lat: [30, 45], lon: [180, -150]}
        South-west: {lat: [15, 30], lon: [150, 180]}
        South-east: {lat: [15, 30], lon: [180, -150]}

fleets:
  # The catch of its reliable trips, and what is predicted for the others.
  Logbook:
    raising:
      records: logbooks.csv.gz
      formula: *formula
      effort: hooks
      family: negative_binomial
      units: fish
      reporting_rate: *reliable
      regions: *regions
  # It reports only its effort, with no vessel or temperature.
  Distant:
    raising:
      records: logbooks.csv.gz
      to: distant-effort.csv
      formula: shark ~ year + region + gear + C(quarter)
      effort: hooks
      family: negative_binomial
      units: fish
      reporting_rate: *reliable
      regions: *regions

production:
  units: fish
  r: {distribution: lognormal, median: 0.25, sd_log: 0.4}
  k: {distribution: log_uniform, min: 200, max: 20000, units: thousand_fish}
  process_error: 0.05

runs:
  Base: {label: Base case, reference: true}

sensitivities:
  cpue:
    bases: {Base: Base}
    changes:
      nominal: {label: The year alone, set: {indices.CPUE.standardise.formula: shark ~ year}}
      unfiltered: {label: No filter on the index, set: {indices.CPUE.standardise.reporting_rate: null}}
      tweedie: {label: Tweedie, set: {indices.CPUE.standardise.family: tweedie}}

changes: {terminal_year: 2021}
