# A complete assessment of a SIMULATED fishery, from members' raw files to advice.
# A stage runs when its section is present, so delete those that you do not need. Paths are relative to this file.

name: example # results go to results/example/
title: Example assessment of a simulated jumbo flying squid fishery
seed: 1
diagnostics: standard # none | standard | full

# Remove these two lines for real data.
simulated: true # marks the report and every figure
truth: ../data/example/truth.csv # the report sets the estimates beside these true values

landings: ../data/example/landings.csv # year, [month], catch
quotas: ../data/example/quotas.csv # year, [fleet], quota; drawn beside the landings

# Warm and cool years. The example's index is simulated too; NOAA's files are read as published.
enso:
  file: ../data/example/enso.csv
  rule: episodes # episodes | sign | table

# Standardised CPUE. Every formula is fitted with every distribution, and the lowest AIC gives the index.
cpue:
  asia: # the fleet moves to better grounds, so its nominal CPUE rises when the stock does not
    file: ../data/example/asia_logbooks.csv
    step: month # year | quarter | month | week
    formulas:
      - cpue ~ year:month + s(sst) + s(chl_a)
      - cpue ~ year:month + s(sst) + s(chl_a) + field(lat, lon, k=60) + field(lat, lon, by=year, k=40) + re(vessel)
    distributions: [delta_gamma, delta_lognormal] # these and `tweedie` count the stays that caught nothing
  chile_2020: # catch per trip in one season
    file: ../data/example/chile_trips.csv
    step: week
    public: true # simulated. Of confidential trips, only what rests on three vessels or more is shown
    formulas: [cpue ~ week + region + log(vessel_length)]
    distributions: [lognormal]

# Mean weight in the catch, from lengths or from weighed animals.
weights:
  chile:
    file: ../data/example/chile_lengths.csv
    step: month
    length_weight: ../data/example/chile_length_weight.csv
  chile_2020:
    file: ../data/example/chile_trip_lengths.csv
    step: week
    length_weight: ../data/example/chile_length_weight.csv
  ecuador: # monthly samples, resampled to weeks
    file: ../data/example/ecuador_weights.csv
    step: week

# Members' monthly files become one complete table of catch, effort and mean weight.
database:
  files:
    - ../data/example/peru.csv # CPUE in numbers with 16 missing months, and no effort
    - ../data/example/asia.csv # neither CPUE nor effort
    - ../data/example/chile.csv # no mean weight
  fleets:
    Asia: {cpue: {cpue: asia}} # effort is rebuilt from the standardised index
    Chile: {mean_weight: {weights: chile}}
  imputation: {method: miceforest, datasets: 20} # miceforest | linear

# Generalised depletion models. They are weakly identified, so state your priors.
depletion:
  regional: # without `file`, a run reads the database and is refitted to each imputed set
    step: month
    likelihood: [adjusted_lognormal, adjusted_normal] # every combination over the fleets is tried
    pulses: {per_year: 1} # one for each fleet and year, with searched dates
    priors: &priors # the other runs repeat these as *priors
      M: lognormal(1.85, 0.2) # per year: median, and sd of the log
      alpha: lognormal(1, 0.3)
      beta: lognormal(1, 0.3)
    maturity: {weight_50_kg: 7.5, weight_95_kg: 10, month: 12} # adds spawner-recruit curves; the simulator has none
  areas: # each area has its own abundance, and animals move between areas
    file: ../data/example/areas.csv
    step: month
    likelihood: adjusted_lognormal
    pulses:
      dates:
        Peru: &marches ["2016-03", "2017-03", "2018-03", "2019-03", "2020-03"]
        Asia: *marches
        Chile: *marches
    priors: *priors
    areas: {north: [Peru], offshore: [Asia], south: [Chile]}
    flow_hypotheses: # ranked by AIC, with no flow always among them
      south: [{from: north, to: south, month: 7}]
      south_and_offshore: [{from: north, to: south, month: 7}, {from: north, to: offshore, month: 10}]
  ecuador: # one year by week
    file: ../data/example/ecuador_trips.csv
    records: true # a row is a trip, and effort is the count of trips
    public: true
    relative: true # the trips are a sample of the fleet, so abundance is relative
    mean_weight: {weights: ecuador}
    step: week
    calendar: iso # iso | mmwr
    likelihood: [normal, lognormal, adjusted_normal, adjusted_lognormal]
    pulses: {count: [0, 1, 2, 3, 4]} # in the whole series, with searched dates
    criterion: aicc # on a short series, AIC accepts pulses that are not there
    priors: *priors

# Chile's index depletion model: one run for each season, judged against 40% escapement.
index_depletion:
  chile_2018:
    file: ../data/example/chile_weekly.csv
    year: 2018
    weeks: [2, 31]
    pulses: [10]
    priors: {M: "lognormal(1.85, 0.1)"}
  chile_2019: # without `weeks` and `pulses`, they are suggested from the index and mean weight
    file: ../data/example/chile_weekly.csv
    year: 2019
    priors: {M: "lognormal(1.85, 0.1)"}
  chile_2020: # from trips and lengths
    index: {cpue: chile_2020}
    mean_weight: {weights: chile_2020}
    weeks: [2, 31]
    pulses: [9, 17]
    priors: {M: "lognormal(1.85, 0.1)"}

# The eight Pella-Tomlinson hypotheses, fitted to one depletion biomass a year.
production:
  biomass:
    depletion: regional
    month: 3 # just after the main recruitment. Default: the month with the lowest mean CV
  start: 1969

# Bayesian state-space production models.
state_space:
  annual:
    indices: [../data/example/annual_indices.csv, {cpue: asia}]
    step: year # year | quarter | month
    start: 2001
    varying: [K] # any of K, p and r may differ between warm and cool years
    priors:
      K: lognormal(3e6, 0.4)
      q: log_uniform # the default, flat on q, favours a small stock
  monthly:
    indices: ../data/example/monthly_indices.csv
    step: month
    start: 2012
    varying: [K]
    priors:
      K: lognormal(3e6, 0.4)
      q: log_uniform
      p: fixed(1.8) # nine years cannot separate p from r, so p is given its true value
    sampler: {draws: 600} # for each of four chains; a run that misses the convergence checks is extended
    diagnostics: none # any run may override the level. This one is the slowest to refit

# Every production model is projected under each future regime, and all are combined in one decision table.
projections:
  years: 2
  f_multipliers: [0.75, 1, 1.25, 1.5]

report:
  formats: [html, docx, xlsx]
  summary_languages: [en, es]
  translations:
    es: {title: Evaluación de ejemplo de una pesquería simulada de calamar gigante} # model-made
