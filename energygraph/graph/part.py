"""The base of everything that users describe by keywords: nodes, flows and their options."""

import dataclasses
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, dataclass_transform

import numpy as np

from energygraph.errors import InputError, UnknownFieldError, did_you_mean
from energygraph.graph.values import describe

if TYPE_CHECKING:
    from energygraph.graph.snapshot import Snapshot


class Fault(NamedTuple):
    """A rule between fields. It is broken if ``where`` is true, or is an array that is true in any step."""

    where: Any
    text: str

    @property
    def first_step(self) -> int | None:
        return int(np.argmax(self.where)) if np.ndim(self.where) else None


@dataclass_transform(kw_only_default=True, eq_default=False, field_specifiers=(dataclasses.field,))
class Part:
    """Subclasses are keyword-only dataclasses, whose annotations are checked when a model is built."""

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    #: The fields; None in a user's subclass that has an ``__init__``, and so attributes, of its own.
    _names: ClassVar[frozenset[str] | None] = frozenset()

    def __init_subclass__(cls) -> None:
        own_init = "__init__" in vars(cls) or cls._names is None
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
        object.__setattr__(self, name, value)

    @classmethod
    def _unknown(cls, name: str, label: Any) -> UnknownFieldError:
        who = cls.__name__ if label is None else f"{cls.__name__} {label!r}"
        return UnknownFieldError(f"{who} has no field {name!r}{did_you_mean(name, cls._names or ())}")

    def __repr__(self) -> str:
        given = {
            field.name: getattr(self, field.name) for field in dataclasses.fields(self) if self.is_given(field.name)
        }
        shown = [_show(value) if name == "label" else f"{name}={_show(value)}" for name, value in given.items()]
        return f"{type(self).__name__}({', '.join(shown)})"

    def is_given(self, name: str) -> bool:
        """Whether a field differs from its default."""
        value, default = getattr(self, name), self.__dataclass_fields__[name].default
        if value is default or (isinstance(value, dict | list | tuple) and not value):
            return False
        return not (isinstance(value, float | int | str) and value == default)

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
        return f"{type(self).__name__} {self.label!r}"


def label_of(reference: Any) -> Any:
    """Nodes may be named by the object or by its label."""
    return reference.label if isinstance(reference, Item) else reference


def _show(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_show(key)}: {_show(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple) and len(value) <= 6:
        opening, closing = "[]" if isinstance(value, list) else "()"
        return opening + ", ".join(map(_show, value)) + closing
    return describe(label_of(value))
