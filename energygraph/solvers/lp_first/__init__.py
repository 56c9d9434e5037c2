"""Finds a plan with integers near the optimum of the linear relaxation, whose value then proves its gap."""
