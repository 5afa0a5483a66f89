"""From members' files to what the models read: CPUE, mean weights, the regional database and ENSO phases."""
