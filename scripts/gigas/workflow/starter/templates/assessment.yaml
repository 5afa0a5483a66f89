# A stage runs when its section is present. To add one, remove the "# " before its lines and fill in its tables.
# Paths are relative to this file. Tables can be CSV, TSV, xlsx, xls or ods. Blank is missing and 0 is zero.
# `gigas check` validates this file and the tables; docs/settings.md in the gigas repository lists every setting.

name: assessment  # results go to results/assessment/
title: Jumbo flying squid in the South-East Pacific
seed: 1
diagnostics: standard  # none | standard | full

landings: data/landings.csv  # all countries' catch; rows of one period are summed

## Bayesian state-space production models, by run name.
state_space:
  base:
    indices: data/indices.csv  # cv may be left blank
    form: robust  # robust | paper
    step: year  # year | quarter | month
  paper:  # the model of SPRFMO SC11-SQ08, for comparison
    indices: data/indices.csv
    form: paper
    advice: false  # shown, but given no weight

## Projections and the decision table, from every model that estimates MSY.
projections:
  years: 2
  f_multipliers: [0.75, 1, 1.25, 1.5]

## Quotas that were in force, to draw beside the landings.
# quotas: data/quotas.csv

## Warm and cool phases. NOAA's index files can also be used as published.
# enso:
#   file: data/enso.csv
#   rule: episodes  # episodes | sign | table

## Standardised CPUE from logbooks. Unusable rows are dropped, counted and saved.
# cpue:
#   asia:
#     file: data/logbooks.csv
#     step: year  # year | quarter | month | week
#     formulas: ["cpue ~ year + month + s(sst) + field(lat, lon) + field(lat, lon, by=year) + re(vessel)"]

## Members' monthly files, combined into one table with its gaps imputed.
# database:
#   files: [data/monthly.csv]

## Generalised depletion models. Without `file`, a run reads the database.
# depletion:
#   regional:
#     pulses: {per_year: 1}
#     priors: {M: "lognormal(1.85, 0.2)", alpha: "lognormal(1, 0.3)", beta: "lognormal(1, 0.3)"}

## The eight Pella-Tomlinson hypotheses, fitted to a depletion run's biomass.
# production:
#   biomass: {depletion: regional}

## The cohort model, which sizes the stock from catch, effort and mean weight. Without `file`, a run reads the database.
# cohort:
#   base:
#     indices: data/indices.csv  # for the years before the monthly data
#     groups: jumbo_squid  # small, medium and large animals. For one size, give lifespan_months and maturity_months
#     samples: data/lengths.csv  # frequencies of length or weight, by fleet and month
#     length_weight: {a: 2.3067e-5, b: 3.077}  # for cm and kg
#     # selection_like: {Korea: China}  # for a fleet without sizes of its own

## The weekly index depletion model, one run for each season.
# index_depletion:
#   season:
#     file: data/weekly.csv
#     priors: {M: "lognormal(1.5, 0.1)"}

## Which runs to believe: they are refitted to simulated stocks, whose truth is known.
# operating_models:
#   fitted: {from: state_space/base}
#   squid: {stock: {fishing: [0.5, 1.6]}}  # monthly cohorts, fished at these multiples of Fmsy
# simulation_test:
#   runs: [state_space/base, state_space/paper]
#   replicates: 20
#   on_request: true  # it waits for `snakemake simulation_test`

## Harvest rules, tried in closed loop on the operating models above that have a `from`.
# management:
#   procedures:
#     cut: {rule: constant_effort, multiplier: 0.85}  # of the recent effort
#     trend: {rule: index_ratio, max_rise: 0.2, max_fall: 0.2}
#     tuned: {rule: index_target, sets: effort, gain: 0.5, tune: {p_green: 0.6}}

## The files for the meeting. These are the defaults; add svg or pdf for vector figures.
# report:
#   formats: [html, docx, xlsx]
#   summary_languages: [en, es]
#   figure_formats: [png]

## What `snakemake archive` packs beside the report, figures and aggregated tables.
# archive:
#   inputs: false  # the raw files
#   records: false  # results that repeat members' rows

## Last year's archive adds "What changed" to the report.
# previous: archives/last_year.zip
