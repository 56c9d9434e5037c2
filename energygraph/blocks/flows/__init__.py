"""The power on each edge: its bounds, ramps and costs."""
