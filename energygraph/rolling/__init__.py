"""Solving window after window: the windows, forecasts, steering of storages, checkpoints."""
