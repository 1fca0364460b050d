# The grid of the 2014 paper's Table 6, less its weighting of length data, of which this example has none.
# An option that sets nothing is the base run's.
grid:
  base: SS_Low # the better optimum
  axes:
    cpue:
      label: CPUE
      options:
        JEJL: {label: JE and JL}
        JEHW: {label: JE and HW, set: {age_structured.fitted_indices: [S5_JPN_EARLY, S1_HW_DP]}}
        HW: {set: {age_structured.fitted_indices: [S1_HW_DP]}}
        SP: {set: {age_structured.fitted_indices: [S9_SPC_OBS_TROPIC]}}
        TW: {set: {age_structured.fitted_indices: [S3_TAIW_LG]}}
    mortality:
      label: Natural mortality
      options:
        nakano: {label: Nakano}
        hsu: {label: Hsu, set: {age_structured.natural_mortality: hsu}}
    recruitment:
      label: Stock–recruit curve
      options:
        b1s1:
          label: β 1, s 0.1
          set: {age_structured.recruitment.beta: 1, age_structured.recruitment.s_frac: 0.1}
        b2s1:
          label: β 2, s 0.1
          set: {age_structured.recruitment.beta: 2, age_structured.recruitment.s_frac: 0.1}
        b3s1:
          label: β 3, s 0.1
          set: {age_structured.recruitment.beta: 3, age_structured.recruitment.s_frac: 0.1}
        b1s3:
          label: β 1, s 0.3
          set: {age_structured.recruitment.beta: 1, age_structured.recruitment.s_frac: 0.3}
        b2s3:
          label: β 2, s 0.3
        b3s3:
          label: β 3, s 0.3
          set: {age_structured.recruitment.beta: 3, age_structured.recruitment.s_frac: 0.3}
        b1s5:
          label: β 1, s 0.5
          set: {age_structured.recruitment.beta: 1, age_structured.recruitment.s_frac: 0.5}
        b2s5:
          label: β 2, s 0.5
          set: {age_structured.recruitment.beta: 2, age_structured.recruitment.s_frac: 0.5}
        b3s5:
          label: β 3, s 0.5
          set: {age_structured.recruitment.beta: 3, age_structured.recruitment.s_frac: 0.5}
    sigma_r:
      label: SD of recruitment
      options:
        low: {label: σR 0.1, set: {age_structured.recruitment.sigma_r: 0.1}}
        high: {label: σR 0.3}
    initial_catch:
      label: Initial catch
      options:
        20k: {label: "20,000 t", set: {age_structured.equilibrium.F4_JPN_KK_SH.catch: 20000}}
        40k: {label: "40,000 t"}
        60k: {label: "60,000 t", set: {age_structured.equilibrium.F4_JPN_KK_SH.catch: 60000}}
