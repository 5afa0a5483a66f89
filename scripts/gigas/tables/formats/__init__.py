"""File formats. Each gives sheets of text, from which the reader takes a table."""
