"""Results as one HTML file, which needs no network."""
