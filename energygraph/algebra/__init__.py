"""Linear expressions over (member x step) arrays, and Pyomo components backed by them. No energy words."""
