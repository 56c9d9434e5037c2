"""Unit commitment: status, minimum up and down times, and start-ups."""
