"""The base of everything that users describe by keywords: nodes, flows and their options."""

import dataclasses
import inspect
import typing
from collections.abc import Hashable, Iterator, Mapping, Sequence
from copy import copy
from functools import cache, partial
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, dataclass_transform

import numpy as np

from energygraph.errors import InputError, UnknownFieldError
from energygraph.graph.other_tools import field_hint
from energygraph.graph.values import SERIES, Numeric, describe

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot


_SINGLE = {float, int, bool, str, type(None)}


class Fault(NamedTuple):
    """A rule between fields. It is broken if ``where`` is true, or is an array that is true in any step."""

    where: Any
    text: str

    @property
    def first_step(self) -> int | None:
        return int(np.argmax(self.where)) if np.ndim(self.where) else None


def _annotate_defaults(kind: Any) -> None:
    """``carrier = "wind"`` in a subclass is a new default, which a dataclass overlooks unless it is annotated."""
    own = inspect.get_annotations(kind)
    inherited = getattr(kind, "__dataclass_fields__", {})
    names = [name for name, value in vars(kind).items() if name in inherited and not hasattr(value, "__get__")]
    bare = [name for name in names if name not in own and name != "label"]
    for name in bare:
        if not isinstance(value := vars(kind)[name], Hashable):  # a series or a dict, of which each part gets its own
            setattr(kind, name, dataclasses.field(default_factory=partial(copy, value)))
    if bare:
        kind.__annotations__ = own | {name: inherited[name].type for name in bare}


@dataclass_transform(kw_only_default=True, eq_default=False, field_specifiers=(dataclasses.field,))
class Part:
    """Subclasses are keyword-only dataclasses, whose annotations are checked when a model is built."""

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    #: The fields; None in a user's subclass that has an ``__init__``, and so attributes, of its own.
    _names: ClassVar[frozenset[str] | None] = frozenset()

    def __init_subclass__(cls) -> None:
        own_init = "__init__" in vars(cls) or cls._names is None
        _annotate_defaults(cls)
        dataclasses.dataclass(cls, init=not own_init, kw_only=True, eq=False, repr=False)
        cls._names = None if own_init else frozenset(field.name for field in dataclasses.fields(cls))

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        if cls._names is not None and not cls._names.issuperset(keywords):
            label = keywords.get("label", arguments[0] if arguments else None)
            raise cls._unknown(next(name for name in keywords if name not in cls._names), label)
        return super().__new__(cls)

    def __setattr__(self, name: str, value: Any) -> None:
        if self._names is not None and name not in self._names and not name.startswith("_"):
            raise self._unknown(name, vars(self).get("label"))
        if (
            type(value) not in _SINGLE
            and isinstance(value, SERIES)
            and getattr(value, "shape", None) != ()
            and len(value)
        ):
            self._refuse_series(name)
        object.__setattr__(self, name, value)

    def _refuse_series(self, name: str) -> None:
        kind: Any = type(self)
        # An option of a flow has no name of its own, and is better refused when the model can name its flow.
        if name in _single_numbers(kind) and (isinstance(self, Item) or name == "nominal_capacity"):
            label = vars(self).get("label")
            who = kind.__name__ if label is None else f"{kind.__name__} {label_of(label)!r}"
            share = "max_storage_level" if "max_storage_level" in self.__dataclass_fields__ else "maximum"
            hint = f"; give what varies as {share}, a share of it" if name == "nominal_capacity" else ""
            raise InputError(f"{who}: {name} must be one number, not a series{hint}")

    @classmethod
    def _unknown(cls, name: str, label: Any) -> UnknownFieldError:
        who = cls.__name__ if label is None else f"{cls.__name__} {label_of(label)!r}"
        return UnknownFieldError(f"{who} has no field {name!r}{field_hint(name, cls._names or ())}")

    def __repr__(self) -> str:
        given = {
            field.name: getattr(self, field.name) for field in dataclasses.fields(self) if is_set(self, field.name)
        }
        shown = [_show(value) if name == "label" else f"{name}={_show(value)}" for name, value in given.items()]
        return f"{type(self).__name__}({', '.join(shown)})"

    def is_given(self, name: str) -> bool:
        """Whether a field differs from the default that energygraph gave it, at which it does nothing."""
        return _differs(getattr(self, name), _default(type(self), name))  # type: ignore[arg-type]

    def _lift(self, unlimited: set[str]) -> None:
        """On a checked copy in which these fields were infinite and are now None, drop what only acts with them."""

    def faults(self, system: "Snapshot") -> Iterator[Fault]:
        """The rules between fields. Called on a checked copy, whose series are arrays and whose nodes are labels."""
        return iter(())


class Item(Part):
    """A part with a label, which can be added to a system."""

    label: str = dataclasses.field(kw_only=False)

    def __post_init__(self) -> None:
        if not isinstance(self.label, str) or not self.label.strip():
            raise InputError(f"the label of a {type(self).__name__} must be text and not empty, not {self.label!r}")

    def describe(self) -> str:
        return f"{type(self).__name__} {label_of(self)!r}"


def label_of(reference: Any) -> Any:
    """Nodes may be named by the object or by its label, which may be a member of a string enum."""
    label = reference.label if isinstance(reference, Item) else reference
    return str.__str__(label) if isinstance(label, str) else label


def given_among(parts: Sequence[Part], name: str) -> list[int]:
    """The positions of those for which a field is given. Most have the very default, which is quick to see."""
    defaults = {kind: _default(kind, name) for kind in set(map(type, parts))}
    return [
        at for at, part in enumerate(parts) if getattr(part, name) is not defaults[type(part)] and part.is_given(name)
    ]


def is_set(part: Part, name: str) -> bool:
    """Whether a field differs from the default of the part's own class, which a user's subclass may have changed."""
    return _differs(getattr(part, name), part.__dataclass_fields__[name].default)


def _differs(value: Any, default: Any) -> bool:
    if value is default or (isinstance(value, dict | list | tuple) and not value):
        return False
    return not (isinstance(value, float | int | str) and value == default)


@cache
def _default(kind: Any, name: str) -> Any:
    """That of the nearest class of ours that has the field, or else of the user's class that declared it first."""
    having = [base for base in kind.__mro__ if name in getattr(base, "__dataclass_fields__", ())]
    ours = next((base for base in having if base.__module__.startswith("energygraph.")), having[-1])
    return ours.__dataclass_fields__[name].default


@cache
def _single_numbers(kind: Any) -> set[str]:
    """The fields that take a number and never a series."""
    if not kind.__module__.startswith("energygraph."):  # a user's annotations may not resolve yet
        return _single_numbers(kind.__base__) - set(vars(kind).get("__annotations__", ())) if kind.__base__ else set()
    names = set()
    for name, hint in typing.get_type_hints(kind, include_extras=True).items():
        options = typing.get_args(hint) if typing.get_origin(hint) is typing.Union else [hint]
        marks = [mark for option in options for mark in getattr(option, "__metadata__", ())]
        if any(isinstance(mark, Numeric) and not mark.series for mark in marks):
            names.add(name)
    return names


def _show(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_show(key)}: {_show(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple) and len(value) <= 6:
        opening, closing = "[]" if isinstance(value, list) else "()"
        return opening + ", ".join(map(_show, value)) + closing
    return describe(label_of(value))
