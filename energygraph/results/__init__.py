"""The solution as labelled tables, and statistics on them."""
