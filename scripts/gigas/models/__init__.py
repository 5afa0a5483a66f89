"""The model families, and the contract between them and everything else."""
