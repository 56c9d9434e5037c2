"""Methods for linear programs, and the choice among them."""
