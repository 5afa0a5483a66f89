"""The working folder that `gigas init` makes."""
