"""The command line: its arguments, and how it ends."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from energygraph.arguments import as_path
from energygraph.commands import actions
from energygraph.errors import EnergyGraphError, InputError
from energygraph.version import __version__

_FAILED, _INTERRUPTED, _UNREAD = 1, 130, 141
_MODEL = "a model: a folder of CSV tables, or an .xlsx workbook"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return the status for the shell. Wrong usage exits with 2."""
    parser = _parser()
    given = vars(parser.parse_args(arguments))
    action, own_parser = given.pop("action"), given.pop("parser")
    for name in ("overlap", "checkpoint"):
        if given.get(name) is not None and given["window"] is None:
            own_parser.error(f"--{name} needs --window")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label that the console cannot show is no reason to fail
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            action(**given)
        sys.stdout.flush()
    except BrokenPipeError:  # as with `| head`; Python would complain of it again on its way out
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _UNREAD
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    except MemoryError:
        return _fail("error: there is not enough memory; a rolling run (--window) needs far less", _FAILED)
    except (EnergyGraphError, OSError) as error:
        return _fail(f"error: {error}", _FAILED)
    return 0


def _fail(message: str, status: int) -> int:
    print(message, file=sys.stderr)
    return status


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("energygraph", description="Optimise energy systems.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"energygraph {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(action: Callable[..., None], path: str | None) -> Callable[..., Any]:
        own = commands.add_parser(action.__name__, help=action.__doc__, description=action.__doc__, allow_abbrev=False)
        own.set_defaults(action=action, parser=own)
        if path:
            own.add_argument("path", type=_path, metavar="PATH", help=path)
        return own.add_argument

    option = command(actions.solve, _MODEL)
    option("--out", type=_path, required=True, metavar="DIR", help="folder, or .xlsx workbook, for the results")
    option("--window", type=_length, metavar="LENGTH", help="roll, and keep so much of each window: steps, 24h, month")
    option("--overlap", type=_length, metavar="LENGTH", help="look so far beyond each window")
    option("--checkpoint", type=_path, metavar="DIR", help="keep each window here, so that a stopped run can go on")
    option("--solver", default="highs", metavar="NAME", help="highs (the default), cbc, gurobi, ...")
    option("--mip-gap", type=float, metavar="SHARE", help="with integers, stop this near to the optimum, e.g. 0.001")
    option("--time-limit", type=float, metavar="SECONDS", help="for the solve, or for each window")
    command(actions.check, _MODEL)
    option = command(actions.plot, _MODEL)
    option("--out", type=_path, default="topology.png", metavar="FILE", help=".png, .svg or .pdf (%(default)s)")
    command(actions.init, "a new folder, or a new .xlsx workbook")
    option = command(actions.demo, None)
    option("--out", type=_path, default="demo", metavar="DIR", help="folder for the pictures (%(default)s)")
    return parser


def _path(text: str) -> Path:
    try:
        return as_path(text)
    except (InputError, RuntimeError):
        raise argparse.ArgumentTypeError(f"{text!r} is not the name of a folder or file") from None


def _length(text: str) -> int | str:
    """A count of steps, or a duration."""
    try:
        return int(text)
    except ValueError:
        return text
