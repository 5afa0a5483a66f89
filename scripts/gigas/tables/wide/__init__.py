"""Wide tables, which have a column for each period, fleet, index or length class."""
