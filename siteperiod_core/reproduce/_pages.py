"""The claims table and the gallery as HTML."""

from collections.abc import Sequence

import jinja2

from .._version import __version__
from ._results import Results

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("siteperiod_core.reproduce"),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=jinja2.StrictUndefined,
)


def claims_table(results: Results) -> str:
    return _TEMPLATES.get_template("claims.html").render(results=results)


def index_page(papers: Sequence[Results]) -> str:
    return _TEMPLATES.get_template("index.html").render(papers=papers, version=__version__)
