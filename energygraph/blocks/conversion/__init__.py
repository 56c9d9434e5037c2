"""How the flows of a transformer follow from each other."""
