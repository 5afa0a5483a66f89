"""Management strategy evaluation: harvest rules, tried in closed loop on operating models."""
