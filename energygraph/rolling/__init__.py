"""Solving window after window: the windows, forecasts, terminal values of storages, checkpoints."""
