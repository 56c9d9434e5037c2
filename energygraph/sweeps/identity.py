"""A digest of all that decides a scenario's results, by which a kept one is known to be current."""

from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from typing import Any

from energygraph.algebra.linear import Linear
from energygraph.algebra.problem import Problem
from energygraph.algebra.program import Program
from energygraph.algebra.window import History, Window
from energygraph.graph.snapshot import Snapshot
from energygraph.graph.system import EnergySystem, snapshot_of
from energygraph.graph.time import TimeAxis
from energygraph.model import Model, edits_of
from energygraph.rolling.fingerprint import fingerprint
from energygraph.rolling.forecast import read_forecasts
from energygraph.rolling.horizon import RollingHorizon
from energygraph.rolling.windows import Span
from energygraph.solvers.settings import Settings
from energygraph.walker import Walker

_WITHOUT_EFFECT = ("threads", "log")


def identity(built: EnergySystem | Model | RollingHorizon, settings: Settings) -> str | None:
    """None if it cannot be told without solving."""
    if isinstance(built, RollingHorizon):
        inputs = _of_rolling(built)
    else:
        inputs = _of_model(built) if isinstance(built, Model) else _of_system(snapshot_of(built))
    given = {item.name: getattr(settings, item.name) for item in fields(settings) if item.name not in _WITHOUT_EFFECT}
    chosen = {name: value for name, value in given.items() if value != getattr(Settings, name)}
    return inputs and fingerprint(inputs, chosen)


def _of_system(system: Snapshot, spans: Sequence[Span] = ()) -> str:
    """The maths of a user's own node type is code, which only the programs that it builds can show."""
    if not any(hasattr(type(part), "build_block") for part in system.parts.values()):
        return fingerprint(_time(system.time), system.parts)
    windows = [Window.whole(system.time), *(Window(system.time, *span, History()) for span in spans[:1])]
    programs = map(Walker(system).build, windows)
    return fingerprint(_time(system.time), system.parts, [_maths(program, program.problem) for program in programs])


def _of_model(model: Model) -> str | None:
    edits, program = edits_of(model), model._link.program
    if edits.not_linear:
        return None
    return fingerprint(_time(program.time.run), model._blank.kinds, _maths(program, edits.problem), edits.summary)


def _of_rolling(run: RollingHorizon) -> str | None:
    if run._hook is not None:
        return None  # what it adds to a window can depend on the plan of the windows before
    system, terminal_values, forecasts = run._walker.system, run._terminal_values, []
    for span in run._spans if run._forecast else ():
        window = Window(system.time, *span, History())
        given = read_forecasts(system, window, run._forecast(window))  # type: ignore[misc]
        forecasts.append(fingerprint([(item.key, item.field, item.values) for item in given]))
    return fingerprint(
        _of_system(system, run._spans), run._spans, terminal_values.values, terminal_values.targets, forecasts
    )


def _time(time: TimeAxis) -> tuple[Any, ...]:
    return time.stamp(0), str(time.starts.tz), time.elapsed


def _maths(program: Program, problem: Problem) -> list[Any]:
    """The problem, the names of its parts, and the expressions that are only reported."""
    names = [(name, family.keys) for name, family in (*program.variables.items(), *program.rows.items())]
    return [names, _spelled([problem, list(program.expressions.values()), program.costs])]


def _spelled(thing: Any) -> Any:
    """Down to arrays and labels, since a ``repr`` leaves out most of a large array."""
    if isinstance(thing, Linear):
        return [thing.terms, thing.constant]
    if is_dataclass(thing):
        return [_spelled(getattr(thing, item.name)) for item in fields(thing)]
    if hasattr(thing, "indptr"):
        return [thing.indptr, thing.indices, thing.data]
    return list(map(_spelled, thing)) if isinstance(thing, list) else thing
