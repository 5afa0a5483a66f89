"""Stock assessment of the jumbo flying squid of the South-East Pacific."""

__version__ = "0.3.0"
