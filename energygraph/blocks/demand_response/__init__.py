"""Demand response: what all units share, and one module for each formulation."""
