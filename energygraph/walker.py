"""Walks the graph and sorts its nodes and edges to the blocks that claim them."""

import re
from collections.abc import Callable
from typing import Any

from energygraph.algebra.program import Program
from energygraph.algebra.window import Window
from energygraph.blocks.block import Block
from energygraph.blocks.catalogue import CLAIMS, Claim
from energygraph.blocks.members import Members
from energygraph.errors import InputError
from energygraph.graph.nodes import Sink, Source
from energygraph.graph.snapshot import Key, Snapshot


class Walker:
    """Sorts a system once, and then builds the program of any window."""

    def __init__(self, system: Snapshot) -> None:
        self.system = system
        kinds = list(dict.fromkeys(type(part) for part in system.parts.values()))
        self._claims = [*CLAIMS, *_own_claims(kinds)]
        self._sorted: dict[type, list[tuple[Key, object]]] = {}
        for kind in {claim.kind for claim in self._claims}:
            fitting = {other for other in kinds if issubclass(other, kind)}
            self._sorted[kind] = [(key, part) for key, part in system.parts.items() if type(part) in fitting]
        self._refuse_unclaimed(kinds)
        self._members = self._read(Window.whole(system.time))

    def build(self, time: Window, addition: Callable[[Program], None] | None = None, changed: bool = False) -> Program:
        """If the system's parts are ``changed`` for this window, as by a forecast, they are read afresh."""
        program, known = Program(time), self._read(time) if changed else self._members
        by_kind = {kind: members.during(time) for kind, members in known.items()}
        for claim in self._claims:
            members = by_kind.get(claim.kind)
            if members and claim.having:
                members = members.having(*claim.having)
            if members:
                claim.build(Block(claim.block, program, self.system), members)
        if addition:
            addition(program)
        program.finish()
        return program

    def _read(self, time: Window) -> dict[type, Members]:
        return {kind: Members(pairs, time) for kind, pairs in self._sorted.items() if pairs}

    def _refuse_unclaimed(self, kinds: list[type]) -> None:
        """A node without maths would make or swallow energy freely, which only sources and sinks may do."""
        claimed = (Source, Sink, *self._sorted)
        for kind in kinds:
            if not issubclass(kind, claimed):
                part: Any = next(part for part in self.system.parts.values() if type(part) is kind)
                raise InputError(f"{part.describe()} has no maths: give its class a static method build_block")


def _own_claims(kinds: list[type]) -> list[Claim]:
    """One for each class that defines ``build_block``, bases first. ``HeatPump`` gets the block ``heat_pump``."""
    classes = dict.fromkeys(base for kind in kinds for base in reversed(kind.__mro__) if "build_block" in vars(base))
    claims = [Claim(_snake_case(kind.__name__), kind, kind.build_block) for kind in classes]  # type: ignore[attr-defined]
    taken = {claim.block for claim in CLAIMS}
    for claim in claims:
        if claim.block in taken:
            raise InputError(
                f"the class {claim.kind.__name__} needs another name, since the block {claim.block} exists"
            )
        taken.add(claim.block)
    return claims


def _snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower().lstrip("_")
