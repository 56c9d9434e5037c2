"""The sweep as users see it."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from os import PathLike
from typing import Any

import pandas as pd

from energygraph.errors import EnergyGraphWarning, InputError
from energygraph.results.results import Results
from energygraph.rolling.progress import progress_bar
from energygraph.solvers.settings import Settings
from energygraph.sweeps.execution import Answers, answers, choose_workers
from energygraph.sweeps.folder import Folder
from energygraph.sweeps.job import Job
from energygraph.sweeps.scenarios import check_arguments, read_scenarios
from energygraph.sweeps.table import SweepTable


def sweep(
    build: Callable[..., Any],
    scenarios: Iterable[Mapping[str, Any]] | Mapping[str, Any] | pd.DataFrame,
    *,
    measure: Callable[[Results], Mapping[Any, Any] | pd.Series] | None = None,
    keep_results: bool = False,
    out: str | PathLike[str] | None = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    solver: str = "highs",
    threads: int | None = 1,
    **settings: Any,
) -> pd.DataFrame:
    """Solve many variants of a system, and give a table with a row for each.

    A row has the parameters, ``objective``, ``gap``, the measures, ``error`` and ``warnings``. A scenario that fails
    has its ``error``, and the rest go on. After Ctrl-C, the ``KeyboardInterrupt`` has the table so far as ``results``.

    :param build: A function that takes a scenario's parameters as keywords, and returns an :class:`EnergySystem`, a
        :class:`Plan`, a :class:`Model` or a :class:`RollingHorizon`.
    :param scenarios: A list of dicts, a DataFrame with a row for each, or a grid: ``{parameter: values}``.
    :param measure: A function of a scenario's :class:`Results` that returns more columns, as a dict or a Series.
    :param keep_results: Add the column ``results``.
    :param out: A folder that keeps finished scenarios. One is solved again only if it now builds something else.
    :param workers: The number of local processes; by default as many as fill the cores. With 0, all is solved here.
    :param executor: A ``concurrent.futures.Executor`` or a ``dask.distributed.Client`` to use in their place.
    :param progress: Whether to show a progress bar. By default it is shown on a terminal only.
    :param solver: As in :meth:`Model.solve`.
    :param threads: Most cores for each solve.
    :param settings: The other keywords of :meth:`Model.solve`.
    """
    settings["threads"] = threads
    Settings.from_keywords(solver, settings)
    listed, index = read_scenarios(scenarios)
    check_arguments(build, listed)
    table = SweepTable(listed, index, measure, bool(keep_results))
    chosen = choose_workers(build, executor, workers, threads)
    if out is not None:
        table.keep_in(Folder(out))
    jobs = [Job(build, parameters, solver, settings, table.kept(number)) for number, parameters in enumerate(listed)]
    try:
        _collect(answers(chosen, jobs), table, progress)
    except KeyboardInterrupt as interrupt:
        interrupt.results = _finished(table)  # type: ignore[attr-defined]
        raise
    frame = _finished(table)
    if len(errors := frame["error"].dropna()):
        text = f"{len(errors)} of {len(frame)} scenarios failed; first {errors.index[0]}: {errors.iloc[0]}"
        warnings.warn(text, EnergyGraphWarning, stacklevel=2)
    return frame


def _collect(arriving: Answers, table: SweepTable, progress: bool | None) -> None:
    bar = progress_bar(len(table.rows), "scenario", progress)
    with closing(arriving), bar:
        for number, answer in arriving:
            table.add(number, answer)
            bar.update()


def _finished(table: SweepTable) -> pd.DataFrame:
    frame = table.frame()
    if table.folder:
        try:
            table.folder.write_table(frame.drop(columns="results", errors="ignore"))
        except InputError as error:  # a table that is open in a spreadsheet must not cost the sweep
            warnings.warn(f"the table of the sweep was not written: {error}", EnergyGraphWarning, stacklevel=3)
    return frame
