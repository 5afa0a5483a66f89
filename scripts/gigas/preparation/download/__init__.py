"""Public data fetched on request. Nothing else in gigas uses the network."""
