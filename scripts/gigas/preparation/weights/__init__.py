"""Mean weight in the catch, from samples of length or weight."""
