"""Puts the pages of a report into one file."""

from importlib.resources import files
from importlib.util import find_spec
from os import PathLike
from pathlib import Path

from energygraph.arguments import as_path
from energygraph.atomic_writes import write_file
from energygraph.errors import InputError
from energygraph.planning.results import PlanResults
from energygraph.report.plan_pages import plan_pages
from energygraph.report.run_page import RunPage
from energygraph.results.results import Results
from energygraph.version import __version__

#: In all charts over time. Each takes 5.3 bytes, beside the 5 MB of plotly.js.
MOST_VALUES = 1_200_000
_MARK = b'<meta name="generator" content="energygraph'


def write_report(results: Results | PlanResults, path: str | PathLike[str], title: str | None) -> None:
    file = checked_place(path)
    import jinja2
    from plotly.offline import get_plotlyjs

    folder = files("energygraph.report")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string(folder.joinpath("report.html").read_text("utf-8"))
    with write_file(file, is_ours=is_our_report) as draft:
        text = template.render(
            title=file.stem if title is None else title,
            pages=plan_pages(results, MOST_VALUES)
            if isinstance(results, PlanResults)
            else [RunPage(results, MOST_VALUES).page("")],
            version=__version__,
            style=folder.joinpath("report.css").read_text("utf-8"),
            scripts=[get_plotlyjs(), folder.joinpath("report.js").read_text("utf-8")],
        )
        draft.write_text(text, "utf-8", "xmlcharrefreplace")


def checked_place(path: str | PathLike[str]) -> Path:
    file = as_path(path)
    if file.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{file}: the name of a report must end in .html")
    if not (find_spec("jinja2") and find_spec("plotly")):
        raise InputError(f"{file}: a report needs the extra 'report': pip install \"energygraph[report]\"")
    return file


def is_our_report(path: Path) -> bool:
    with path.open("rb") as file:
        return _MARK in file.read(1000)
