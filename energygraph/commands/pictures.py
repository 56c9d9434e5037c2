"""The plots that the command line can draw."""

from typing import TYPE_CHECKING, Any

import energygraph as eg
from energygraph.errors import InputError
from energygraph.graph.summary import key_text
from energygraph.results.results import record_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RANGE = ("start", "end")
#: For each function of ``energygraph.plot``, the options that it takes. ``of`` is its argument after the results.
KINDS = {
    "topology": (),
    "dispatch": ("of", *_RANGE, "resample"),
    "prices": ("of", *_RANGE, "resample"),
    "price_duration": ("of", *_RANGE),
    "price_map": ("time",),
    "storage_levels": ("of", *_RANGE, "resample"),
    "commitment": ("of", *_RANGE, "resample"),
    "duration": ("of", *_RANGE),
    "heat_map": ("of", *_RANGE),
    "sankey": _RANGE,
    "capacities": ("of",),
    "revenue": (),
}
_NEED_A_NODE = ("dispatch", "duration", "heat_map")


def usage_fault(kind: str, options: dict[str, Any]) -> str | None:
    given = [name for name in ("of", *_RANGE, "resample", "time") if options[name] is not None]
    if unwanted := [name for name in given if name not in KINDS[kind]]:
        return f"--kind {kind} takes no --{unwanted[0]}"
    if kind == "capacities" and options["run"] is not None:
        return "--kind capacities draws all periods, and takes no --run"
    if kind in _NEED_A_NODE and "of" not in given:
        return f"--kind {kind} needs --of LABEL"
    return "--kind heat_map takes one --of" if kind == "heat_map" and len(options["of"]) > 1 else None


def one_run(whole: Any, name: str | None) -> tuple[Any, str]:
    """A system or its results, and of a plan the name of the run. The default is the last with the most nodes."""
    runs = {"": whole}
    if isinstance(whole, eg.Plan | eg.PlanResults):
        runs = {key_text(key, ","): whole[key] for key in whole}
    if name is None:
        name = max(reversed(runs), key=lambda name: _node_count(runs[name]))
    elif name not in runs:
        known = f"the plan has {', '.join(map(repr, runs))}" if any(runs) else "there are no periods or scenarios"
        raise InputError(f"there is no run {name!r}; {known}")
    return runs[name], name


def _node_count(run: Any) -> int:
    return len(record_of(run).kinds if isinstance(run, eg.Results) else run.graph)


def draw(subject: Any, kind: str, of: list[str] | None, **options: Any) -> "Axes":
    nodes = [] if of is None else [of[0] if len(of) == 1 else of]
    return getattr(eg.plot, kind)(subject, *nodes, **{name: options[name] for name in KINDS[kind] if name != "of"})
