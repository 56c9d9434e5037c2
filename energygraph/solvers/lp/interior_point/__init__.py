"""For a large LP that is tied together over time: an interior-point method, and a crossover by HiGHS."""
