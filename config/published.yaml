# The real stock, 2001-2024, from figures in published papers. See data/published/README.md.
name: published
title: Jumbo flying squid in the South-East Pacific, 2001-2024
notice: >-
  This is not official advice. The landings, indices and ENSO phases were read off figures in SPRFMO papers by software,
  and are not their authors' own numbers. Three of the five indices are nominal CPUE.
seed: 1

landings: ../data/published/landings.csv
enso: {file: ../data/published/regimes.csv, rule: table}

state_space:
  base: &base
    indices: ../data/published/indices.csv
    form: robust
  enso:
    <<: *base
    varying: [r]

  # Sensitivities are shown beside the runs above, and kept out of the combined advice.
  paper: &paper
    indices: ../data/published/indices.csv
    prior_set: base # the model and base scenario of SPRFMO SC11-SQ08
    advice: false
    diagnostics: standard
  log_uniform_q:
    <<: *paper
    diagnostics: none
    priors: {q: log_uniform} # the paper's flat prior on q favours a small stock
  sensitivity_priors:
    <<: *base
    advice: false
    prior_set: sensitivity
  without:
    <<: *base
    advice: false
    grid:
      without: [Chile, China, Chinese Taipei, Korea, Peru]

projections:
  years: 2
  f_multipliers: [0.75, 1, 1.25, 1.5]
