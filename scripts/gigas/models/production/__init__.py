"""The eight Pella-Tomlinson hypotheses, fitted to yearly biomass estimates and all landings."""
