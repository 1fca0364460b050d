# The reference cases, with the CVs of the 2014 paper's Table 2, and the prior-only runs of its Table 3.
JEJL_Ref:
  model: production
  reference: true
  label: Gives the stock's status
  group: &early The early index with each late one
JEHW_Ref:
  base: JEJL_Ref
  group: *early
  set: {production.indices: {S5_JPN_EARLY: {cv: 0.097}, S1_HW_DP: {cv: 0.315}}}
JESP_Ref:
  base: JEJL_Ref
  group: *early
  set: {production.indices: {S5_JPN_EARLY: {cv: 0.095}, S9_SPC_OBS_TROPIC: {cv: 0.385}}}
JETW_Ref:
  base: JEJL_Ref
  group: *early
  set: {production.indices: {S5_JPN_EARLY: {cv: 0.150}, S3_TAIW_LG: {cv: 0.640}}}
JL_Ref:
  base: JEJL_Ref
  group: &late One late index alone
  set: {production.indices: {S6_JPN_LATE: {cv: 0.084}}}
HW_Ref:
  base: JEJL_Ref
  group: *late
  set: {production.indices: {S1_HW_DP: {cv: 0.3288}}}
SP_Ref:
  base: JEJL_Ref
  group: *late
  set: {production.indices: {S9_SPC_OBS_TROPIC: {cv: 0.340}}}
TW_Ref:
  base: JEJL_Ref
  group: *late
  set: {production.indices: {S3_TAIW_LG: {cv: 0.680}}}

Ponly_obscat:
  base: JEJL_Ref
  label: The recorded catch
  group: &priors Prior-only runs
  set: {production.prior_only: true}
Ponly_hlfcat:
  base: Ponly_obscat
  label: Half the catch
  group: *priors
  set: {production.catch.multiplier: 0.5}
Ponly_dbcat:
  base: Ponly_obscat
  label: Twice the catch
  group: *priors
  set: {production.catch.multiplier: 2}
Ponly_rvscat:
  base: Ponly_obscat
  label: The catch reversed in time
  group: *priors
  set: {production.catch.reverse: true}
Ponly_pessim:
  base: Ponly_obscat
  label: A constant 60,000 t, from a small and depleted stock
  group: *priors
  set:
    production.catch.constant: {value: 60000, units: t}
    production.k: {distribution: uniform, min: 100, max: 200, units: thousand_t}
    production.r: {distribution: lognormal, median: 0.34, sd_log: 0.5, min: 0.001, max: 2}
    production.initial_depletion: {distribution: lognormal, median: 0.5, sd_log: 0.5, max: 1}

SS_Ref:
  model: age_structured
  reference: true
  label: The optimum that Stock Synthesis reaches from the starting values of 2014
  group: &optima One model, at its two optima and across them
SS_Low:
  base: SS_Ref
  label: The same model and data; the search starts from a smaller stock
  group: *optima
  set: {age_structured.recruitment.ln_r0.value: 9.62}
SS_Posterior:
  base: SS_Ref
  reference: true
  label: The posterior of the same model and data, which gives the stock's status
  group: *optima
  set: {age_structured.estimation.method: posterior}

# The years that the 2014 assessment had. Only the comparison with it shows these two.
JEJL_2011:
  base: JEJL_Ref
  listed: false
  set: {data.terminal_year: 2011, indices.S6_JPN_LATE.last_year: 2010}
SS_2012:
  base: SS_Ref
  listed: false
  set: {data.terminal_year: 2012, indices.S6_JPN_LATE.last_year: 2010}
