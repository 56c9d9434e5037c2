"""Plans: weighted slices of time that share capacities, over periods, scenarios and typical periods."""
