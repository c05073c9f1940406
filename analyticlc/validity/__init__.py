"""Whether a model can be trusted, and why."""
