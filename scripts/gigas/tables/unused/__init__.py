"""Columns that are not read, but without which the numbers would be wrong."""
