"""The robust form: continuous dynamics, drifting availability and heavy-tailed errors."""
