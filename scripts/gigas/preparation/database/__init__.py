"""Members' submissions, combined into one complete monthly table."""
