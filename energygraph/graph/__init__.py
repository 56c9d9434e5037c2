"""What users build: the system, its nodes and flows, the time axis and the checks on all of them."""
