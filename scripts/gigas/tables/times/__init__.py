"""Reading each row's time as people write it."""
