# Every model family on one SIMULATED stock that behaves like a squid, against its truth. See data/cohorts/README.md.
name: cohorts
title: Every model on a simulated stock of squid cohorts
notice: The papers' models do not describe this stock. "Against the truth" shows how far each model is off.
seed: 1
diagnostics: standard # for the runs that give the advice
simulated: true
truth: ../data/cohorts/truth.csv
report:
  translations:
    es: # model-made, like the rest of the Spanish summary
      title: Todos los modelos con un stock simulado de cohortes de calamar
      notice: Los modelos de los documentos no describen este stock. El informe muestra cuánto se desvía cada uno.

landings: ../data/cohorts/landings.csv
enso: {file: ../data/cohorts/enso.csv, rule: table}

depletion:
  regional:
    file: ../data/cohorts/monthly.csv
    priors: {M: "lognormal(1.85, 0.2)", alpha: "lognormal(1, 0.3)", beta: "lognormal(1, 0.3)"}
    diagnostics: none

index_depletion:
  last_year:
    file: ../data/cohorts/weekly.csv
    priors: {M: "lognormal(1.85, 0.2)"}
    diagnostics: none

production:
  biomass: {depletion: regional}
  hypotheses: ["null", K]
  diagnostics: none

state_space:
  robust:
    indices: ../data/cohorts/indices.csv
    form: robust

cohort:
  base:
    file: ../data/cohorts/monthly.csv
    indices: ../data/cohorts/indices.csv # for the years before the monthly data
    lifespan_months: 18 # these two and the centre of M's prior are the true values
    maturity_months: 12
    priors: {M: "lognormal(1.85, 0.2)"}
    follows_enso: [recruitment]

projections:
  years: 2

# Stocks whose truth is known. Each has the default biology, which is also that of the data above.
operating_models:
  squid: &squid
    stock: {fishing: [0.5, 1.6]} # the replicates take turns at these multiples of Fmsy
  creep:
    <<: *squid
    creep: 0.02 # the fleets grow 2% more efficient each year, and no run is told

# `snakemake simulation_test --cores all` refits these runs to each replicate, and adds the scores to the report.
simulation_test:
  runs: [depletion/regional, index_depletion/last_year, production, state_space/robust, cohort/base]
  replicates: 10
  on_request: true # without this line, every run of the assessment includes the test
