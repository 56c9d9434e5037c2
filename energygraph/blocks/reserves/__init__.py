"""Reserve and regulation products."""
