"""A digest of all that decides a scenario's results, by which a kept one is known to be current."""

import copy
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from energygraph.algebra.problem import Solution
from energygraph.algebra.window import History, Window
from energygraph.blocks.catalogue import CLAIMS
from energygraph.errors import EnergyGraphError
from energygraph.graph.snapshot import Snapshot
from energygraph.graph.system import EnergySystem, snapshot_of
from energygraph.graph.time import TimeAxis
from energygraph.model import Model, edits_of
from energygraph.planning.program import PlanProgram
from energygraph.results.record import Record
from energygraph.results.solution_tables import window_tables
from energygraph.rolling.fingerprint import fingerprint
from energygraph.rolling.forecast import read_forecasts
from energygraph.rolling.horizon import RollingHorizon
from energygraph.rolling.maths_digest import has_own_classes, maths, program_digest, solver_hints
from energygraph.rolling.settings_digest import chosen_settings
from energygraph.rolling.windows import Span
from energygraph.solvers.settings import Settings
from energygraph.walker import Walker


def identities(built: EnergySystem | Model | RollingHorizon, settings: Settings) -> list[str]:
    """The one under which it is kept and, if the first release had a weaker one, that too.

    There is none if it cannot be told without solving.
    """
    if isinstance(built, RollingHorizon):
        inputs = _of_rolling(built)
    else:
        inputs = _of_model(built) if isinstance(built, Model) else _of_system(snapshot_of(built))
    return [fingerprint(one, chosen_settings(settings)) for one in inputs]


def with_recorded_forecasts(built: Any) -> Any:
    """A forecast may draw random numbers, so it is called once, for both the identity and the solve."""
    if not isinstance(built, RollingHorizon) or built._forecast is None or _follows_the_plan(built):
        return built
    system, recorded = built._walker.system, {}
    for span in built._spans:
        window = Window(system.time, span.start, span.kept_stop, span.stop, History())
        given = read_forecasts(system, window, built._forecast(window))
        recorded[span.start] = {(*item.key, item.field): item.values.copy() for item in given}
    run = copy.copy(built)
    run._forecast = lambda window: recorded[window.start]
    return run


def _of_system(system: Snapshot, spans: Sequence[Span] = ()) -> list[str]:
    """What a user's own class does is code, which only the programs that it builds can show."""
    inputs = [_time(system.time), system.parts]
    if not has_own_classes(system):
        return [fingerprint(*inputs)]
    walker = Walker(system)
    has_blocks = any(hasattr(type(part), "build_block") for part in system.parts.values())
    whole = walker.build(Window.whole(system.time)) if has_blocks or not spans else None
    if whole and has_blocks:
        first = [walker.build(Window(system.time, *span, History())) for span in spans[:1]]
        inputs.append([maths(program, program.problem) for program in (whole, *first)])
    weaker = fingerprint(*inputs)
    try:
        programs = [program_digest(whole)] if whole and not spans else list(_every_window(walker, spans))
    except EnergyGraphError:  # it may come from the made-up past; if not, the solve reports it
        return []
    return [fingerprint(weaker, programs), weaker]


def _every_window(walker: Walker, spans: Sequence[Span]) -> Iterator[str]:
    """The windows are built on a made-up past, in which every term that reaches back leaves a trace."""
    record, history = Record.empty(walker.system, is_rolling=True), History()
    history.tables = record.tables
    for span in spans:
        program = walker.build(Window(walker.system.time, *span, history))
        problem = program.problem
        yield program_digest(program)
        values = np.clip(1 / (2 + (span.start + np.arange(len(problem.cost))) % 97), problem.lower, problem.upper)
        values[problem.integer] = np.ceil(values[problem.integer])
        record.add(window_tables(program, Solution(values), None), len(spans))


def _of_model(model: Model) -> list[str]:
    edits, program = edits_of(model), model._link.program
    if edits.not_linear:
        return []
    if model._plan:
        return [fingerprint(_of_plan(model._plan), maths(program, edits.problem), edits.summary, *solver_hints(edits))]
    built_in = {claim.block for claim in CLAIMS}
    published = [item for item in program.published.items() if item[0].partition(".")[0] not in built_in]
    inputs = [_time(program.time.run), model._blank.kinds, maths(program, edits.problem), edits.summary]
    return [fingerprint(*inputs, *published, *solver_hints(edits))]


def _of_plan(plan: PlanProgram) -> list[Any]:
    """What its results hold beside the solution of its problem."""
    outline, typical = plan.outline, plan.runs[0].typical
    terms = [outline.periods, outline.probabilities, outline.risk_aversion, outline.cvar_alpha, outline.myopic]
    runs = [[_time(run.system.time), run.system.parts, run.weights] for run in plan.runs]
    slices = [
        [part.program.published, [family.present for family in part.program.rows.values()]] for part in plan.slices
    ]
    return [terms, runs, slices, typical and typical.order]


def _of_rolling(run: RollingHorizon) -> list[str]:
    if _follows_the_plan(run):
        return []
    system, terminal_values, forecasts = run._walker.system, run._terminal_values, []
    for span in run._spans if run._forecast else ():
        window = Window(system.time, *span, History())
        given = read_forecasts(system, window, run._forecast(window))  # type: ignore[misc]
        forecasts.append(fingerprint([(item.key, item.field, item.values) for item in given]))
    outlook = [] if run._outlook is None else [run._outlook]
    options = (run._spans, terminal_values.values, terminal_values.targets, forecasts, *outlook)
    return [fingerprint(one, *options) for one in _of_system(system, run._spans)]


def _follows_the_plan(run: RollingHorizon) -> bool:
    """What a hook adds, and when an outlook asks for a forecast, can depend on the plan of the windows before."""
    return run._hook is not None or (run._forecast is not None and run._outlook is not None)


def _time(time: TimeAxis) -> tuple[Any, ...]:
    return time.stamp(0), str(time.starts.tz), time.elapsed
