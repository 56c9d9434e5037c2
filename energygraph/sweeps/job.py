"""What a worker does with one scenario."""

import copy
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, NamedTuple

from energygraph.errors import InputError
from energygraph.graph.system import EnergySystem
from energygraph.model import Model
from energygraph.planning.plan import Plan
from energygraph.results.results import Results
from energygraph.rolling.horizon import RollingHorizon
from energygraph.solvers.settings import Settings
from energygraph.sweeps.identity import identities, with_recorded_forecasts
from energygraph.sweeps.scenarios import Parameters

IDENTITY_DIGITS = 24


class Answer(NamedTuple):
    """With neither results nor an error, the scenario that was kept under ``identity`` is current."""

    identity: str | None = None
    results: Results | None = None
    error: str | None = None


class Job:
    """It reads and writes no file, so a worker may be on another machine.

    ``kept`` holds the identities under which these parameters were kept, and is None in a sweep without a folder.
    """

    def __init__(
        self,
        build: Callable[..., Any],
        parameters: Parameters,
        solver: str,
        settings: Mapping[str, Any],
        kept: Collection[str] | None,
    ) -> None:
        self.build, self.parameters, self.solver, self.settings, self.kept = build, parameters, solver, settings, kept

    def run(self) -> Answer:
        try:
            return self._answer()
        except (Exception, SystemExit) as error:
            return Answer(error=as_text(error))  # not every error survives pickling

    def _answer(self) -> Answer:
        built, name = self._built(), None
        if self.kept is not None:
            built, settings = with_recorded_forecasts(built), Settings.from_keywords(self.solver, self.settings)
            names = [digest[:IDENTITY_DIGITS] for digest in identities(built, settings)]
            for name in names:
                if name in self.kept:
                    return Answer(name)
            name = names[0] if names else None
        if isinstance(built, RollingHorizon):
            return Answer(name, built.solve(self.solver, progress=False, **self.settings))
        model = built if isinstance(built, Model) else Model(built)
        return Answer(name, model.solve(self.solver, **self.settings))

    def _built(self) -> Any:
        build = _own_copy(self.build, {}) if isinstance(self.build, partial) else self.build
        built = build(**_own_copy(self.parameters, {}))
        if not isinstance(built, EnergySystem | Plan | Model | RollingHorizon):
            kinds = "an EnergySystem, a Plan, a Model or a RollingHorizon"
            raise InputError(f"the function must return {kinds}, not {type(built).__name__}")
        return Model(built) if isinstance(built, Plan) else built


def _own_copy(thing: Any, copies: dict[int, Any]) -> Any:
    """The function may change what it is given. What cannot be copied, such as a connection, is passed as it is."""
    made = dict(copies)  # a copy that fails leaves half-made ones behind
    try:
        copied = copy.deepcopy(thing, made)
    except Exception:
        if type(thing) is dict:
            return {name: _own_copy(item, copies) for name, item in thing.items()}
        return type(thing)(_own_copy(item, copies) for item in thing) if type(thing) in (list, tuple) else thing
    copies.update(made)
    return copied


def as_text(error: BaseException) -> str:
    return "\n".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())])
