"""What a user may ask of a solve."""

import math
import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, Literal

from energygraph.arguments import check_count
from energygraph.errors import InputError, UnknownFieldError, did_you_mean

#: The options of HiGHS, CBC, SCIP, Gurobi, CPLEX and Xpress that are amounts of the objective, as bare letters.
_MONEY_OPTIONS = {
    *("mipabsgap", "objectivebound", "objectivetarget", "allowablegap", "allow", "cutoff", "increment"),
    *("limitsabsgap", "limitsprimal", "limitsdual", "mipgapabs", "bestobjstop", "bestbdstop"),
    *("miptolerancesabsmipgap", "miptolerancesuppercutoff", "mipabsstop", "mipabscutoff"),
}


@dataclass(frozen=True)
class Settings:
    """The keywords of ``solve``; see :meth:`energygraph.Model.solve`."""

    solver: str = "highs"
    mip_gap: float | None = None
    time_limit: float | None = None
    threads: int | None = None
    options: Mapping[str, Any] | None = None
    pricing: Literal["fixed", "relaxed"] | None = "fixed"
    approximation_tolerance: float = 1e-6
    plain: bool = False
    log: bool = False
    #: Whether this is the second attempt, after an answer failed its check.
    careful: bool = field(default=False, repr=False)
    #: What the problem is for, which tells what start and method suit it.
    purpose: Literal["plan", "prices", "diagnosis"] = field(default="plan", repr=False)
    #: When the time limit runs out, on the monotonic clock.
    deadline: float = field(default=math.inf, repr=False)

    def __post_init__(self) -> None:
        rules = {
            "solver": (isinstance(self.solver, str), "a name such as 'highs' or 'cbc'"),
            "mip_gap": (self.mip_gap is None or _is_within(self.mip_gap, 0, 1), "a share from 0 to 1"),
            "time_limit": (self.time_limit is None or _is_within(self.time_limit, 1e-12, math.inf), "seconds above 0"),
            "options": (self.options is None or isinstance(self.options, Mapping), "a dict"),
            "pricing": (self.pricing in ("fixed", "relaxed", None), "'fixed', 'relaxed' or None"),
            "approximation_tolerance": (_is_within(self.approximation_tolerance, 1e-12, 1), "a share above 0"),
        }
        for name, (holds, wanted) in rules.items():
            if not holds:
                raise InputError(f"{name} must be {wanted}, not {getattr(self, name)!r}")
        if self.threads is not None:
            check_count("threads", self.threads)

    @classmethod
    def from_keywords(cls, solver: str, keywords: Mapping[str, Any]) -> "Settings":
        known = [item.name for item in fields(cls) if item.repr]
        for name in keywords:
            if name not in known:
                raise UnknownFieldError(f"solve has no keyword {name!r}{did_you_mean(name, known)}")
        return cls(solver, **keywords)

    def started(self) -> "Settings":
        """These settings with the clock running, so that all the solves of one window share the time limit."""
        return replace(self, deadline=time.monotonic() + (self.time_limit or math.inf))

    def for_highs(self) -> "Settings":
        """For the LPs that HiGHS solves besides the user's problem, which the user's options are not meant for."""
        return replace(self, solver="highs", options=None)

    @property
    def gap(self) -> float:
        """The ``mip_gap``, or HiGHS's own."""
        return 1e-4 if self.mip_gap is None else self.mip_gap

    def for_diagnosis(self) -> "Settings":
        return Settings(threads=self.threads, time_limit=120, mip_gap=0.01, purpose="diagnosis").started()

    def in_money_unit(self, unit: float) -> "Settings":
        """For a problem whose costs were divided by ``unit``."""
        if not self.options:
            return self
        amounts = {name for name, value in self.options.items() if isinstance(value, Real) and _is_money(name)}
        return replace(self, options={**self.options, **{name: self.options[name] / unit for name in amounts}})

    def without_time_limit(self) -> "Settings":
        return replace(self, deadline=math.inf)

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.0)


def _is_money(option: Any) -> bool:
    return re.sub(r"[^a-z]", "", str(option).lower()) in _MONEY_OPTIONS


def _is_within(value: Any, low: float, high: float) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and low <= float(value) <= high
