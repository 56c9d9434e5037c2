"""Shows the fields and defaults of nodes, flows and their options, where autodoc would show ``__new__``'s arguments."""

import dataclasses
import inspect
from typing import Any

from energygraph.graph.part import Part


def signature_of(kind: type[Part]) -> str:
    """As a user would call it, with ``{}`` and not ``<factory>`` for an empty dict."""
    fields = {field.name: field for field in dataclasses.fields(kind)}
    shown = []
    for parameter in list(inspect.signature(kind.__init__).parameters.values())[1:]:
        factory = getattr(fields.get(parameter.name), "default_factory", dataclasses.MISSING)
        default = parameter.default if factory is dataclasses.MISSING else factory()
        shown.append(parameter.replace(default=default, annotation=parameter.empty))
    return str(inspect.Signature(shown))


def _replace(app: Any, what: str, name: str, subject: Any, *_: Any) -> tuple[str, None] | None:
    return (signature_of(subject), None) if inspect.isclass(subject) and issubclass(subject, Part) else None


def setup(app: Any) -> dict[str, Any]:
    app.connect("autodoc-process-signature", _replace)
    return {"parallel_read_safe": True}
