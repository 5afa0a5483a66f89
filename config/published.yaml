# The real stock, 2001-2024, from figures in published papers. See data/published/README.md.
name: published
title: Jumbo flying squid in the South-East Pacific, 2001-2024
notice: >-
  This is not official advice. The landings, indices and ENSO phases were read off figures in SPRFMO papers by software,
  and are not their authors' own numbers. Three of the five indices are nominal CPUE.
seed: 1

report:
  translations:
    es: # model-made, like the rest of the Spanish summary
      title: Calamar gigante (pota o jibia) en el Pacífico Sudeste, 2001-2024
      notice: >-
        Esta no es una recomendación oficial. Los desembarques, los índices y las fases de ENOS se extrajeron, mediante un
        programa, de figuras de documentos de la OROP-PS, y no son las cifras de sus autores.
        Tres de los cinco índices son CPUE nominal.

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
  f_multipliers: [0.5, 0.75, 0.85, 1, 1.25, 1.5]
risk:
  # `enso` is within Monte Carlo error of the limit of `identified`. Without this, the seed would decide its weight.
  weights: {state_space: 1}

# Futures of the base run, and of stocks that differ from it in ways that these data cannot rule out.
operating_models:
  reference: {from: state_space/base}
  creep: {from: state_space/base, creep: 0.02}
  hyperstable: {from: state_space/base, hyperstability: 0.7}
  weak_years: {from: state_space/base, weak_recruitment: 0.6}

# Examples of harvest rules. No member has proposed them.
management:
  years: 20
  replicates: 500
  procedures:
    today: {rule: constant_effort}
    cut_15: {rule: constant_effort, multiplier: 0.85} # the size of SPRFMO's cut in vessels and tonnage for 2026
    quota: {rule: constant_catch, catch_t: 600000} # about the catch of 2024
    index_quota: {rule: index_ratio, tune: {p_green: 0.6}}
    # Tuned above the usual 0.6, to leave a margin for creep.
    index_effort: {rule: index_target, sets: effort, gain: 0.5, tune: {p_green: 0.8}}
