# Table 8 of Kleiber et al. (2009).
production:
  bases: {Deep: BSP_Deep, Shallow: BSP_Shallow}
  changes:
    K: {label: Prior uniform on K, set: {production.k.distribution: uniform}}
    r: {label: Wider prior of r, set: {production.r.sd_log: 0.9}}
    start: {label: Stock starts at 0.6 of K, set: {production.initial_depletion.median: 0.6}}
    cv: {label: CV of 0.2 in every year, set: {production.index_error.method: given}}

# Its Table 5. "No penalty" on regional recruitment is MULTIFAN-CL's least.
spatial:
  bases: {Run: Run_A}
  changes:
    B:
      label: Free early growth and regional recruitment
      set: &free
        spatial.growth.offsets: [0, 0, 0, 0]
        spatial.growth.estimate_offsets: true
        spatial.recruitment.regional_weight: 0.1
    D:
      label: No late rise in Cp4's effort
      set: {spatial.effort_ceilings: {Cp4: 1300}}
    E:
      label: As B, with cryptic fleets as shallow
      set:
        <<: *free
        spatial.fisheries.Cp1.catchability: Cy2
        spatial.fisheries.Cp1.selectivity: S2
        spatial.fisheries.Cp2.catchability: Cy2
        spatial.fisheries.Cp2.selectivity: S2
        spatial.fisheries.Cp3.catchability: Cy2
        spatial.fisheries.Cp3.selectivity: S7
        spatial.fisheries.Cp4.catchability: Cy2
        spatial.fisheries.Cp4.selectivity: S8
    H:
      label: As B, with recruitment of degree 10
      set: {<<: *free, spatial.recruitment.polynomial: 10}
    J:
      label: Most weight on lengths
      set: {spatial.data_weights: {japan: {effort: 1, lengths: 1}, other: {effort: 1, lengths: 1}}}
    K:
      label: More weight on lengths
      set: {spatial.data_weights: {japan: {effort: 5, lengths: 0.5}, other: {effort: 5, lengths: 0.5}}}
    L:
      label: Japan's lengths, and the others' effort
      set: &mixed
        spatial.data_weights: {japan: {effort: 5, lengths: 0.5}, other: {effort: 50, by_effort: true}}
    M:
      label: As L, with recruitment of degree 8
      set: {<<: *mixed, spatial.recruitment.polynomial: 8}
