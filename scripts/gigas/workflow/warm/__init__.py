"""Start local jobs as copies of one process that has already imported what they need."""
