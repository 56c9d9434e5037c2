"""Other tools count minimum times in steps, and we in hours."""

from energygraph.graph.time import TimeAxis


def hours_spanning(time: TimeAxis, steps: int) -> float | None:
    """A time that takes in exactly so many steps, wherever it begins. None if the steps are too uneven for that."""
    elapsed = time.elapsed
    if steps <= 0 or steps >= len(elapsed):
        return float(elapsed[-1]) if steps > 0 else 0.0
    enough, too_short = (elapsed[steps:] - elapsed[:-steps]), (elapsed[steps - 1 : -1] - elapsed[:-steps])
    # A time that reaches beyond the run holds until its end all the same.
    hours = float(enough[:-1].min() if len(enough) > 1 else enough[0])
    if hours <= too_short.max():
        return None
    return float(enough[0]) if time.is_even else hours
