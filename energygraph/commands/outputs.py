"""What the commands write. A place is tried before the work is done, and nothing that is not ours is replaced."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from energygraph.atomic_writes import write_file
from energygraph.errors import InputError
from energygraph.io.tables.saving import save_tables
from energygraph.io.tables.settings import RESULTS
from energygraph.io.tables.writing import Sheet
from energygraph.results.results import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARK = "Drawn by energygraph"
#: For each kind of picture, the field of its metadata that holds the mark.
_MARKED_FIELDS = {".png": "Software", ".svg": "Creator", ".pdf": "Creator"}


class _Rehearsed(Exception):
    """Ends a write that was begun only to see whether it would be refused."""


def is_taken(path: Path) -> bool:
    return any(path.iterdir()) if path.is_dir() else path.exists()


def require_apart(**places: Path | None) -> None:
    real = {name: Path(os.path.realpath(place)) for name, place in places.items() if place is not None}
    for (name, one), (other_name, other) in combinations(real.items(), 2):
        if one.is_relative_to(other) or other.is_relative_to(one):
            raise InputError(f"--{name} and --{other_name} need separate folders or files, neither inside the other")


def require_room_for_results(out: Path) -> None:
    """Begin a real save and break it off, so that the same rules apply."""
    with suppress(_Rehearsed):
        save_tables(out, {"trial": Sheet(["trial"], iter(_break_off, None), 1)}, kind=RESULTS, settings={}, read=())
    for table in out.glob("*.csv"):
        if not os.access(table, os.W_OK):
            raise InputError(f"{table}: it is read-only, so the earlier results cannot be replaced")


def _break_off() -> NoReturn:
    raise _Rehearsed


def save_results(results: Results, out: Path) -> None:
    """If the place has gone bad during the solve, the results are kept elsewhere, and the error says where."""
    try:
        results.save(out)
    except InputError as error:
        refuge = tempfile.mkdtemp(prefix="energygraph-results-")
        results.save(refuge)
        raise InputError(f"{error}\nThe results are in {refuge} instead") from None


def save_partial_results(results: Results, out: Path) -> Path:
    """They go beside an earlier save, which may be of a whole run."""
    if is_taken(out):
        whole = Path(os.path.abspath(out))
        out = whole.with_stem(f"{whole.stem}-partial") if out.is_file() else whole.with_name(f"{whole.name}-partial")
    save_results(results, out)
    return out


def require_room_for_report(path: Path) -> None:
    from energygraph.report.document import checked_place, is_our_report  # loads matplotlib

    with suppress(_Rehearsed), write_file(checked_place(path), is_ours=is_our_report):
        _break_off()


def require_room_for_picture(path: Path) -> None:
    if path.suffix.lower() not in _MARKED_FIELDS:
        raise InputError(f"{path}: the name of a picture must end in .png, .svg or .pdf")
    with suppress(_Rehearsed), write_file(path, is_ours=_is_our_picture):
        _break_off()


def save_picture(path: Path, draw: Callable[[], "Axes"]) -> None:
    require_room_for_picture(path)
    import matplotlib.pyplot as plt  # slow to load, and most commands do without it

    plt.switch_backend("agg")  # needs no screen
    draw()
    with write_file(path, is_ours=_is_our_picture) as draft:
        plt.gcf().savefig(draft, dpi=130, metadata={_MARKED_FIELDS[path.suffix.lower()]: _MARK})
    plt.close()


def _is_our_picture(path: Path) -> bool:
    return _MARK.encode() in path.read_bytes()
