"""The parts of the report's section on harvest rules."""
