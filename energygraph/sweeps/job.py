"""What a worker does with one scenario."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from energygraph.errors import InputError
from energygraph.graph.system import EnergySystem
from energygraph.model import Model
from energygraph.results.results import Results
from energygraph.rolling.horizon import RollingHorizon
from energygraph.solvers.settings import Settings
from energygraph.sweeps.identity import identity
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
            name = identity(built, Settings.from_keywords(self.solver, self.settings))
            name = name and name[:IDENTITY_DIGITS]
            if name in self.kept:
                return Answer(name)
            if isinstance(built, RollingHorizon) and built._forecast:
                built = self._built()  # the forecast was called, and may hold a state such as a random generator
        if isinstance(built, RollingHorizon):
            return Answer(name, built.solve(self.solver, progress=False, **self.settings))
        model = built if isinstance(built, Model) else Model(built)
        return Answer(name, model.solve(self.solver, **self.settings))

    def _built(self) -> Any:
        built = self.build(**self.parameters)
        if not isinstance(built, EnergySystem | Model | RollingHorizon):
            raise InputError(
                f"the function must return an EnergySystem, a Model or a RollingHorizon, not {type(built).__name__}"
            )
        return built


def as_text(error: BaseException) -> str:
    return "\n".join([f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ())])
