"""The parameters of each scenario, from any of the forms in which users give them."""

import inspect
import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from energygraph.errors import InputError, did_you_mean
from energygraph.graph.values import describe

Parameters: TypeAlias = dict[str, Any]

#: Far beyond real use; a grid grows past it by a slip, and would fill the memory before the first solve.
MOST_SCENARIOS = 1_000_000


def read_scenarios(given: Any) -> tuple[list[Parameters], pd.Index]:
    """The parameters of each scenario, and the index of the table."""
    if isinstance(given, pd.DataFrame):
        if given.columns.has_duplicates:
            raise InputError(f"scenarios has the column {given.columns[given.columns.duplicated()][0]!r} twice")
        scenarios = given.to_dict("records")
    else:
        scenarios = _grid(given) if isinstance(given, Mapping) else _listed(given)
    if not scenarios:
        raise InputError("scenarios is empty")
    for name in (name for parameters in scenarios for name in parameters if not isinstance(name, str)):
        raise InputError(f"the name of a parameter must be text, not {name!r}")
    return scenarios, given.index if isinstance(given, pd.DataFrame) else pd.RangeIndex(len(scenarios), name="scenario")


def check_arguments(build: Callable[..., Any], scenarios: list[Parameters]) -> None:
    """A misspelt parameter would fail every scenario, so it is refused before any worker starts."""
    if not callable(build):
        raise InputError(f"build must be a function of a scenario's parameters, not {describe(build)}")
    signature = inspect.signature(build)
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values())
    for names in dict.fromkeys(map(tuple, scenarios)):
        for name in (name for name in names if name not in signature.parameters and not takes_any):
            raise InputError(f"the function has no parameter {name!r}{did_you_mean(name, signature.parameters)}")
        try:
            signature.bind(**dict.fromkeys(names))
        except TypeError as complaint:
            raise InputError(f"the function cannot be called with {list(names)}: {complaint}") from None


def _grid(axes: Mapping[Any, Any]) -> list[Parameters]:
    for name, values in axes.items():
        # A Series could be the values to try or one profile, so it is neither.
        if not isinstance(values, list | tuple | range | pd.Index | np.ndarray) or getattr(values, "ndim", 1) == 0:
            raise InputError(f"in a grid, {name!r} must be a list of the values to try, not {describe(values)}")
        if not len(values):
            raise InputError(f"in a grid, {name!r} has no values")
    if (count := math.prod(map(len, axes.values()))) > MOST_SCENARIOS:
        raise InputError(f"the grid has {count:,} scenarios, which is more than the limit of {MOST_SCENARIOS:,}")
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())] if axes else []


def _listed(given: Any) -> list[Parameters]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"scenarios must be a list of dicts, a DataFrame or a dict of lists, not {describe(given)}")
    scenarios = list(itertools.islice(given, MOST_SCENARIOS + 1))
    if len(scenarios) > MOST_SCENARIOS:
        raise InputError(f"there are more scenarios than the limit of {MOST_SCENARIOS:,}")
    for number, parameters in enumerate(scenarios):
        if not isinstance(parameters, Mapping):
            raise InputError(f"scenario {number} must be a dict of parameters, not {describe(parameters)}")
    return list(map(dict, scenarios))
