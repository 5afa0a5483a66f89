"""Warm and cool phases from an ENSO index."""
