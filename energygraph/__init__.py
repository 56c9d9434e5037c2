"""Energy system optimisation on graphs."""
