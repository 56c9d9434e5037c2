"""One function for each command. Its docstring is the command's help."""

import sys
from pathlib import Path
from typing import Any

import energygraph as eg
from energygraph.commands import outputs, pictures, printing
from energygraph.demo import ZONES, market_week, small_model
from energygraph.io.solutions.files import holds_results


def solve(
    path: Path,
    reading: dict[str, Any],
    out: Path,
    window: int | str | None,
    overlap: int | str | None,
    outlook: int | str | None,
    checkpoint: Path | None,
    report: Path | None,
    option: list[tuple[str, Any]] | None,
    pricing: str,
    **settings: Any,
) -> None:
    """Solve a model and save the results."""
    outputs.require_apart(out=out, checkpoint=checkpoint, report=report)
    if report is not None:
        outputs.require_room_for_report(report)
    settings |= {"options": dict(option) if option else None, "pricing": None if pricing == "none" else pricing}
    system = eg.load(path, **reading)
    if window is not None and isinstance(system, eg.Plan):
        raise eg.InputError(f"{path}: this is a plan, which cannot roll; leave out --window")
    outputs.require_room_for_results(out)
    if window is None:
        results = eg.Model(system).solve(**settings)
    else:
        horizon = eg.RollingHorizon(system, window=window, overlap=0 if overlap is None else overlap, outlook=outlook)
        results = _roll(horizon, out, checkpoint=checkpoint, **settings)
    outputs.save_results(results, out)
    print(printing.summary(results))
    print(f"\nSaved the results in {out}")
    if report is not None:
        results.report(report)
        print(f"Wrote {report}")


def _roll(horizon: eg.RollingHorizon, out: Path, **settings: Any) -> eg.Results:
    try:
        return horizon.solve(**settings)
    except (Exception, KeyboardInterrupt) as failure:
        if (so_far := getattr(failure, "results", None)) is not None:
            try:
                place = outputs.save_partial_results(so_far, out)
                note = f"Saved the results so far ({printing.counted(len(so_far.timeindex), 'step')}) in {place}"
            except eg.EnergyGraphError as error:
                note = f"warning: {error}"
            print(note, file=sys.stderr)
        raise


def check(path: Path, reading: dict[str, Any]) -> None:
    """List all faults in a model, without solving it."""
    system = eg.load(path, **reading)
    if isinstance(system, eg.Plan):
        eg.Model(system)  # only then do its systems meet
    print(f"{path}: no faults in {printing.size(system)}")


def plot(path: Path, reading: dict[str, Any], out: Path, kind: str, run: str | None, **options: Any) -> None:
    """Draw the topology of a model, or a plot of saved results."""
    if kind != "topology":
        whole = _results(path)
    elif holds_results(path, decimal=reading["decimal"], encoding=reading["encoding"]):
        whole = eg.load_results(path)
    else:
        whole = eg.load(path, **reading)
    subject, name = (whole, "") if kind == "capacities" else pictures.one_run(whole, run)
    outputs.save_picture(out, lambda: pictures.draw(subject, kind, **options))
    print(f"Drew {out}" + f", of the run {name}" * bool(name))


def report(path: Path, out: Path, title: str | None) -> None:
    """Write saved results as one HTML file with tables and charts."""
    outputs.require_room_for_report(out)
    _results(path).report(out, title=title)
    print(f"Wrote {out}")


def _results(path: Path) -> Any:
    if not holds_results(path):
        raise eg.InputError(f"{path}: these are not saved results, which 'energygraph solve' makes from a model")
    return eg.load_results(path)


def series(path: Path, reading: dict[str, Any], where: list[tuple[str, str]] | None, **choices: Any) -> None:
    """Read a time series from a file as it was published, and print it as plain CSV."""
    values = eg.read_series(path, where=dict(where or ()), **reading, **choices)
    print(printing.plain_csv(values), end="")


def init(path: Path) -> None:
    """Write a small model to edit."""
    if outputs.is_taken(path):
        raise eg.InputError(f"{path}: it exists already, and is kept; choose another name")
    system = small_model()
    system.save(path)
    print(f"Wrote a model of {printing.size(system)} to {path}")


def demo(out: Path) -> None:
    """Solve a generated market week of three zones, and draw it."""
    topology, dispatch = out / "topology.png", out / "dispatch.png"
    for picture in (topology, dispatch):
        outputs.require_room_for_picture(picture)
    system = market_week()
    results = eg.Model(system).solve()
    outputs.save_picture(topology, lambda: eg.plot.topology(system, results=results))
    outputs.save_picture(dispatch, lambda: eg.plot.dispatch(results, "centre"))
    print(f"A generated market week of {printing.size(system)}, in MW and money per MWh\n")
    print(printing.summary(results, ZONES))
    print(f"\nDrew {topology} and {dispatch}")
