"""Totals and subtotals, which must be checked and must not count twice."""
