"""Methods for mixed-integer linear programs."""
