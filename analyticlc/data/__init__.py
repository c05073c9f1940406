"""Built-in systems, and readers of observations and catalogues."""
