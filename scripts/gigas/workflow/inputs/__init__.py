"""An assessment's tables as a whole: checked before any fit, listed, and digested by period."""
