"""Direct integration with REBOUND, to hold the model against."""
