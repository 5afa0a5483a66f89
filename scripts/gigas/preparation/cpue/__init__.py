"""CPUE standardisation: from logbooks to an index of abundance."""
