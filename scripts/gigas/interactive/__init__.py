"""Tables and fits in memory, behind `gigas.api`. It does for one run what the workflow does for an assessment."""
