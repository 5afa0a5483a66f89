"""The Bayesian state-space Pella-Tomlinson model (SPRFMO SC11-SQ08)."""
