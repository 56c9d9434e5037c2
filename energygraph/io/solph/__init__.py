"""Converts the energy systems of oemof.solph. It reads their attributes and never imports solph."""
