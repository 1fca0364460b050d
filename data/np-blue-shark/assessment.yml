# yaml-language-server: $schema=../../docs/assessment.schema.json
format: 1

stock:
  name: North Pacific blue shark
  species: Prionace glauca
  spawning_output_units: thousand pups
  data_source: the ISC Shark Working Group, which compiled them for its 2022 assessment

paper:
  meeting: Example working paper
  document_number: STOCKPAPER-EX/BSH-01
  authors:
    - name: The stockpaper developers
  notice: >-
    This paper demonstrates the stockpaper software. It is not a document of the ISC, the WCPFC or any other
    body, and it is not management advice.

seed: 2014

# The mean weights are those of the catch in SS_Ref, over all years.
fleets:
  F1_MEX: {nation: Mexico, gear: Mixed}
  F2_CAN: {nation: Canada, gear: Mixed}
  F3_CHINA: {nation: China, gear: Longline}
  F4_JPN_KK_SH: {nation: Japan, gear: Longline}
  F5_JPN_KK_DP: {nation: Japan, gear: Longline}
  F6_JPN_ENY_SHL: {nation: Japan, gear: Longline}
  F7_JPN_ENY_DP: {nation: Japan, gear: Longline}
  F8_JPN_LG_MESH_EARLY: {nation: Japan, gear: Gillnet}
  F9_JPN_LG_MESH_LATE: {nation: Japan, gear: Gillnet}
  F10_JPN_CST_Oth: {nation: Japan, gear: Mixed}
  F11_JPN_SM_MESH: {nation: Japan, gear: Gillnet, mean_weight_kg: 2.0}
  F12_IATTC: {nation: Other, gear: Purse seine}
  F13_KOREA: {nation: Korea, gear: Longline}
  F14_NON_ISC: {nation: Other, gear: Longline}
  F15_USA_GIILL: {nation: USA, gear: Gillnet}
  F16_USA_SPORT: {nation: USA, gear: Recreational}
  F17_USA_Lonline_DP: {nation: USA, gear: Longline, mean_weight_kg: 22.2}
  F18_USA_Lonline_SH: {nation: USA, gear: Longline, mean_weight_kg: 21.7}
  F19_TAIW_LG: {nation: Chinese Taipei, gear: Longline}
  F20_TAIW_SM: {nation: Chinese Taipei, gear: Longline}

indices:
  S5_JPN_EARLY: {label: JE, description: "Japanese shallow-set longline, early", units: numbers}
  S6_JPN_LATE: {label: JL, description: "Japanese shallow-set longline, late", units: numbers}
  S1_HW_DP: {label: HW, description: Hawaii deep-set longline, units: numbers}
  S9_SPC_OBS_TROPIC: {label: SP, description: "SPC longline observers, tropical", units: numbers}
  S3_TAIW_LG: {label: TW, description: Chinese Taipei large-scale longline, units: numbers}

projection:
  horizons: [5, 10, 20]
  status_quo: {years: 5, lag: 2}

production: production.yml
age_structured: age_structured.yml
runs: runs.yml
sensitivities: sensitivities.yml
grids: grids.yml

diagnostics:
  runs:
    JEJL_Ref:
    JEHW_Ref:
    JESP_Ref:
    JETW_Ref:
    SS_Ref:
    SS_Posterior:

changes: {terminal_year: 2015}
