"""Why a price is what it is."""
