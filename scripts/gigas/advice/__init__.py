"""Status, projections and risk, from the draws that each model hands in."""
