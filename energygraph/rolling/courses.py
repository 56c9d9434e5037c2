"""What an outlook plans for stocks and totals, at any moment of the run."""

from typing import NamedTuple

from energygraph.algebra.linear import Floats
from energygraph.graph.snapshot import Key


class Course(NamedTuple):
    """What the outlook plans for the members of a stock or a total. Arrays are by member, and by coarse boundary."""

    keys: list[Key]
    #: Hours from the start of the run to each boundary.
    elapsed: Floats
    #: A stock's level, what is still to come of a total, or the highest power still to come of a peak.
    levels: Floats
    #: The money that one more unit of the stock, or of the total's allowance, saves from then on.
    values: Floats
    #: The least and the most that can still come of a total. Of a peak, ``most`` is the whole period's.
    least: Floats
    most: Floats
    #: By member alone: how far the level typically moves in a window, and the typical size of the value.
    move: Floats
    worth: Floats

    def of(self, keys: list[Key]) -> "Course":
        if keys == self.keys:
            return self
        position = {key: row for row, key in enumerate(self.keys)}
        rows = [position[key] for key in keys]
        return Course(keys, self.elapsed, *(array[rows] for array in self[2:]))

    def at(self, hours: float) -> tuple[Floats, Floats]:
        """The levels and values so many hours into the run."""
        step, share = self._locate(hours)
        return self.levels[:, step : step + 2] @ [1 - share, share], self.values[:, step]

    def level_in_step_at(self, hours: float) -> Floats:
        """At the start of the coarse step that goes on after so many hours."""
        return self.levels[:, self._locate(hours)[0]]

    def range_at(self, hours: float) -> tuple[Floats, Floats]:
        """It errs on the wide side within a coarse step."""
        step, share = self._locate(hours)
        ends = slice(step, step + 1 + (share > 0))
        return self.least[:, ends].min(axis=1), self.most[:, ends].max(axis=1)

    def _locate(self, hours: float) -> tuple[int, float]:
        step = int(self.elapsed.searchsorted(hours, side="right")) - 1
        return step, (hours - self.elapsed[step]) / (self.elapsed[step + 1] - self.elapsed[step])
