# snakemake --profile config/slurm
# docs/clusters.md has the measurements behind these numbers. Add your site's account and partition below.
executor: slurm
jobs: 100 # in the queue at once
cores: 2 # the most that one group of small jobs takes; every rule has one thread
latency-wait: 120 # seconds for a slow shared file system to show a finished job's files

# `runtime` is in minutes. `mem_mb` includes about 500 for the two Snakemake processes that start a job.
default-resources:
  # slurm_account: my_account
  # slurm_partition: short
  mem_mb: 1200
  runtime: 3

set-resources:
  # These grow with the number of logbook rows.
  check_inputs: {mem_mb: 3000, runtime: 15}
  standardise_cpue: {mem_mb: 3000, runtime: 60}
  map_grounds: {mem_mb: 3000, runtime: 15}
  list_withheld: {mem_mb: 3000, runtime: 15}
  build_database: {mem_mb: 1500, runtime: 20}
  mask_database: {mem_mb: 1500, runtime: 20}
  fit_depletion: {mem_mb: 1500, runtime: 20}
  peel_depletion: {mem_mb: 1500, runtime: 40}
  diagnose_depletion: {mem_mb: 1500, runtime: 120} # includes the self-test
  fit_index_depletion: {runtime: 5}
  self_test_index_depletion: {runtime: 20}
  fit_hypotheses: {runtime: 15}
  peel_hypothesis: {runtime: 15}
  self_test_hypothesis: {runtime: 30}
  sample_state_space: {mem_mb: 1500, runtime: 10}
  peel_state_space: {mem_mb: 1500, runtime: 30}
  leave_out_state_space: {mem_mb: 1500, runtime: 30}
  self_test_state_space: {mem_mb: 1500, runtime: 90}
  fit_cohort: {mem_mb: 3000, runtime: 15}
  peel_cohort: {mem_mb: 3000, runtime: 30}
  diagnose_cohort: {mem_mb: 3000, runtime: 90} # includes the self-test
  # These grow with the number of runs, and are longest for monthly runs of the robust form.
  project_stock: {runtime: 10}
  tabulate_risk: {runtime: 30}
  tabulate_season: {runtime: 10}
  weigh_influence: {runtime: 30}
  draw_section: {mem_mb: 1500, runtime: 5}
  # The simulation test. A job of refits grows with its `batch`.
  refit_replicates: {mem_mb: 1500, runtime: 60}
  score_simulation_test: {runtime: 5}
  # Harvest rules. Only a hockey stick, which fits a model in every year, needs this long.
  tune_procedure: {mem_mb: 1500, runtime: 240}
  run_procedure: {runtime: 10}
  score_procedures: {runtime: 10}

# Jobs of a few seconds share one submission.
groups:
  label_phases: prepare
  estimate_weights: prepare
  fit_index_depletion: seasons
  diagnose_index_depletion: seasons
  sample_state_space: fits
  apply_blim_state_space: fits
  simulate_replicates: replicates
  run_procedure: loops
  apply_blim_cohort: report
  observe_past: report
  score_procedures: report
  review_observations: report
  correlate_enso: report
  compare_landings: report
  compare_quotas: report
  compare_state_space: report
  combine_models: report
  project_stock: report
  tabulate_risk: report
  tabulate_season: report
  weigh_influence: report
  compare_truth: report
  compare_previous: report
  list_withheld: report
  draw_section: report
  write_summary: report
  write_report: report
  write_word: report
  write_workbook: report
group-components:
  prepare: 10
  seasons: 10
  fits: 8
  replicates: 20
  loops: 4
