"""The words that cells hold in place of numbers."""

from typing import Any

from energygraph.graph.field_checks import Rule
from energygraph.io.systems import schema

_FLAGS = dict.fromkeys(("true", "yes", "wahr", "vrai"), True) | dict.fromkeys(("false", "no", "falsch", "faux"), False)


def words_for(rule: Rule) -> dict[str, Any]:
    """The words that a cell may hold, and what each stands for."""
    words: dict[str, Any] = {kind.__name__: kind for kind in schema.part_classes(rule)}
    for option in schema.options(rule):
        if option.kind in ("none", "anything"):
            words[schema.NONE] = None
        if option.kind in ("flag", "anything"):
            words.update(_FLAGS)
        if option.kind in ("list", "mapping"):
            words[schema.EMPTY] = [] if option.kind == "list" else {}
        if option.kind == "choice":
            words.update({str(choice): choice for choice in option.detail})
            words.update({f"'{choice}": choice for choice in option.detail if isinstance(choice, str)})
    return words


def either(rule: Rule) -> str:
    """The words as a message lists them."""
    words = [kind.__name__ for kind in schema.part_classes(rule)]
    for option in schema.options(rule):
        words += map(str, option.detail if option.kind == "choice" else ("TRUE", "FALSE") * (option.kind == "flag"))
    return " or ".join(words) or "allowed here"
