"""The solver settings that can change a plan, and whether a kept window meets new ones."""

from dataclasses import fields
from typing import Any

from energygraph.results.record import Outcome
from energygraph.rolling.fingerprint import fingerprint
from energygraph.solvers.settings import Settings

#: Sweep folders are named by the settings that differ from these, in this order.
_FIRST_DEFAULTS = {
    "solver": "highs",
    "mip_gap": None,
    "time_limit": None,
    "options": None,
    "pricing": "fixed",
    "approximation_tolerance": 1e-6,
    "plain": False,
}
_WITHOUT_EFFECT = ("threads", "log")
_HIGHS_GAP = 1e-4


def chosen_settings(settings: Settings) -> dict[str, Any]:
    """A keyword of a later release counts only where it is used."""
    unchanged = Settings()
    keywords = [item.name for item in fields(settings) if item.repr and item.name not in _WITHOUT_EFFECT]
    defaults = _FIRST_DEFAULTS | {name: getattr(unchanged, name) for name in keywords if name not in _FIRST_DEFAULTS}
    return {name: getattr(settings, name) for name, default in defaults.items() if getattr(settings, name) != default}


def unmet_settings(outcome: Outcome, solved_under: str | None, settings: Settings) -> list[str]:
    """Settings may change on a resume, but a window that they might have solved better must not pass unsaid."""
    has_gap = outcome.gap > (_HIGHS_GAP if settings.mip_gap is None else settings.mip_gap)
    if not (has_gap or outcome.approximation_error) or solved_under == fingerprint(chosen_settings(settings)):
        return []
    if not has_gap and solved_under is None:
        return []
    loss = "a gap above mip_gap" if has_gap else "the approximation_tolerance of then"
    return [f"the checkpoint has windows from other solver settings, with {loss}; delete them to solve them again"]
