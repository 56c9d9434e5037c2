"""Questions that take several solves of a plan: alternatives, checks on other series, and the value of information."""
