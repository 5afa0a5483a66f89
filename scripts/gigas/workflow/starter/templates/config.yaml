# The assessment files that `snakemake` runs. Settings belong in those files.
assessments:
  - assessment.yaml
