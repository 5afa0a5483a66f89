"""The weekly index depletion model of SPRFMO SC6-SQ05 (Payá 2018)."""
