"""The form of SPRFMO SC11-SQ08: one step at a time, with independent lognormal errors."""
