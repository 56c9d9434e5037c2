"""The command line: its arguments, and how it ends."""

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from energygraph.arguments import as_path
from energygraph.commands import actions, pictures
from energygraph.errors import EnergyGraphError, InputError
from energygraph.version import __version__

_FAILED, _INTERRUPTED, _UNREAD = 1, 130, 141
_MODEL = "a model: a folder of CSV tables, or an .xlsx workbook"
_READING = ("dayfirst", "decimal", "encoding")
_PRICING = ("fixed", "relaxed", "none")
_PICTURE = Path("topology.png")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return the status for the shell. Wrong usage exits with 2."""
    parser = _parser()
    given = vars(parser.parse_args(arguments))
    action, own_parser = given.pop("action"), given.pop("parser")
    for name in ("overlap", "outlook", "checkpoint"):
        if given.get(name) is not None and given["window"] is None:
            own_parser.error(f"--{name} needs --window")
    if action is actions.plot:
        if fault := pictures.usage_fault(given["kind"], given):
            own_parser.error(fault)
        if given["out"] is _PICTURE:
            given["out"] = _PICTURE.with_stem(given["kind"])
    if _READING[0] in given:
        given["reading"] = {name: given.pop(name) for name in _READING}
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
        return _fail(f"error: {error}{_as_flags(str(error), own_parser)}", _FAILED)
    return 0


def _fail(message: str, status: int) -> int:
    print(message, file=sys.stderr)
    return status


def _as_flags(message: str, parser: argparse.ArgumentParser) -> str:
    """A line that says how to give the arguments which a message advises."""
    advised = dict.fromkeys(f"--{name.replace('_', '-')}" for name in re.findall(r"\b([a-z_]+)=", message))
    forms = [form for flag in advised for form in re.findall(rf"\[({flag}\b[^]]*)]", parser.format_usage())]
    return f"\nOn the command line: {', '.join(' '.join(form.split()) for form in forms)}" if forms else ""


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("energygraph", description="Optimise energy systems.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"energygraph {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(action: Callable[..., None], path: str | None, *, reads: bool = True) -> Callable[..., Any]:
        own = commands.add_parser(action.__name__, help=action.__doc__, description=action.__doc__, allow_abbrev=False)
        own.set_defaults(action=action, parser=own)
        if path:
            own.add_argument("path", type=_path, metavar="PATH", help=path)
        if reads:
            option = own.add_argument_group("where a file is ambiguous").add_argument
            option("--dayfirst", action=argparse.BooleanOptionalAction, help="whether 01/02/2030 is 1 February")
            option("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
            option("--encoding", metavar="NAME", help="the code page of CSV files, such as cp1250")
        return own.add_argument

    option = command(actions.solve, _MODEL)
    option("--out", type=_path, required=True, metavar="DIR", help="folder, or .xlsx workbook, for the results")
    option(
        "--window",
        type=_length,
        metavar="LENGTH",
        help="roll, and keep so much of each window: steps, 24h, day, week, month",
    )
    option("--overlap", type=_length, metavar="LENGTH", help="look so far beyond each window")
    option("--outlook", type=_length, metavar="LENGTH", help="steer by a solve of the whole run in steps such as 1D")
    option("--checkpoint", type=_path, metavar="DIR", help="keep each window here, so that a stopped run can go on")
    option("--solver", default="highs", metavar="NAME", help="highs (the default), cbc, gurobi, ...")
    option("--mip-gap", type=float, metavar="SHARE", help="with integers, stop this near to the optimum, e.g. 0.001")
    option("--time-limit", type=float, metavar="SECONDS", help="for the solve, or for each window")
    option("--threads", type=int, metavar="COUNT", help="the most that the solver may use")
    option("--option", type=_option, action="append", metavar="NAME=VALUE", help="the solver's own; may be repeated")
    option("--pricing", choices=_PRICING, default="fixed", metavar="HOW", help="with integers: fixed, relaxed or none")
    option("--log", action="store_true", help="show the solver's log")
    option("--report", type=_path, metavar="FILE", help="also write an .html report")
    command(actions.check, _MODEL)
    option = command(actions.report, "saved results", reads=False)
    option("--out", type=_path, default="report.html", metavar="FILE", help="an .html file (%(default)s)")
    option("--title", metavar="TEXT", help="the default is the name of the file")
    option = command(actions.plot, "a model, or saved results")
    option("--out", type=_path, default=_PICTURE, metavar="FILE", help=".png, .svg or .pdf (KIND.png)")
    option("--kind", choices=pictures.KINDS, default="topology", metavar="KIND", help="%(choices)s")
    option("--of", action="append", metavar="LABEL", help="the bus, storage or unit; may be repeated")
    option("--start", type=_length, metavar="TIME", help="a time such as 2030-07-01, or the number of a step")
    option("--end", type=_length, metavar="TIME", help="the first time that is left out")
    option("--resample", metavar="LENGTH", help="draw means over 6h, 1D, ...")
    option("--time", type=_length, metavar="TIME", help="the step of a price_map")
    option("--run", metavar="NAME", help="of a plan: the period, the scenario, or both as in 2040,dry")
    option = command(actions.series, "a CSV file or .xlsx workbook")
    option("--column", metavar="NAME", help="the column of values, or an item")
    option("--where", type=_pair, action="append", metavar="COLUMN=CELL", help="keep these rows; may be repeated")
    option("--time", metavar="NAME", help="the column of stamps, where several could be")
    option("--tz", metavar="ZONE", help="the zone of the result, and of stamps whose zone the file leaves open")
    option("--file-tz", metavar="ZONE", help="the zone of the stamps, in place of what the file says")
    option("--stamps", choices=("start", "end"), metavar="EDGE", help="what a stamp marks: start or end")
    option("--uneven", action="store_true", help="accept steps of different lengths")
    option("--sheet", metavar="NAME", help="the sheet, where several hold numbers")
    command(actions.init, "a new folder, or a new .xlsx workbook", reads=False)
    option = command(actions.demo, None, reads=False)
    option("--out", type=_path, default="demo", metavar="DIR", help="folder for the pictures (%(default)s)")
    return parser


def _path(text: str) -> Path:
    try:
        return as_path(text)
    except (InputError, RuntimeError):
        raise argparse.ArgumentTypeError(f"{text!r} is not the name of a folder or file") from None


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return name, value


def _option(text: str) -> tuple[str, Any]:
    """Solvers tell numbers and truth values from text."""
    name, value = _pair(text)
    for kind in (int, float):
        with suppress(ValueError):
            return name, kind(value)
    return name, {"true": True, "false": False}.get(value.lower(), value)


def _length(text: str) -> int | str:
    """A count of steps, or a duration or time."""
    try:
        return int(text)
    except ValueError:
        return text
