"""State of charge, and the limits on a storage's power and throughput."""
