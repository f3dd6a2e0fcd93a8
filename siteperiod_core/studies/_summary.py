"""An analysis laid out as tables, for a terminal or a notebook cell."""

from collections.abc import Iterator
from html import escape
from textwrap import TextWrapper
from typing import Any, NamedTuple

import numpy as np

from ..estimates._table import METHODS
from ..ground._profile import Profile

_WRAPPER = TextWrapper(100, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False)
_MOST_ROWS = 40
_TARGETS = {"rigid_base": "rigid base", "first_peak": "first peak"}


class _Section(NamedTuple):
    title: str
    # The first row is the header, and the first `labels` columns are text.
    rows: list[list[str]]
    labels: int
    remarks: list[str]


def _figures(value: float | None) -> str:
    return "-" if value is None else f"{value:#.4g}".rstrip(".")


def _percent(error: float | None) -> str:
    return "-" if error is None else f"{100 * error:+z.1f} %"


def _profile_section(site: Profile) -> _Section:
    layers = site._layers
    tops = np.append(0.0, np.cumsum(site.thickness))
    columns = zip(tops, layers.thickness, layers.vs, layers.density, layers.damping, strict=True)
    rows = [[str(number), *(f"{value:g}" for value in row)] for number, row in enumerate(columns, start=1)]
    rows[-1][0], rows[-1][2] = "half-space", "-"
    if site.half_space is None:
        rows.pop()
    if len(rows) > _MOST_ROWS:
        rows[_MOST_ROWS // 2 : -_MOST_ROWS // 2] = [["..."] * 6]
    header = ["Layer", "Top (m)", "Thickness (m)", "Vs (m/s)", "Density (kg/m3)", "Damping"]
    return _Section(f"Site {site.name}" if site.name else "Site", [header, *rows], 1, [])


def _exact_section(site: Profile, results: dict[str, Any]) -> _Section:
    rows = [["", "Period (s)", "Frequency (Hz)", "Amplification"]]
    for mode, period in enumerate(results["rigid_base_periods_s"], start=1):
        rows.append([f"Rigid base, mode {mode}", _figures(period), _figures(1 / period), "-"])
    for label, peak in (("First peak", results["first_peak"]), ("Highest peak", results["highest_peak"])):
        if peak is None:
            rows.append([label, "no peak", "-", "-"])
        else:
            period = peak["period_s"]
            rows.append([label, *map(_figures, (period, 1 / period, peak["amplification"]))])
    vs30 = results["vs30_m_s"]
    remarks = ["Vs30: not known" if vs30 is None else f"Vs30: {vs30:.1f} m/s"]
    if site.half_space:
        top = results["peak_band_hz"][1]
        remarks.insert(0, f"Peaks are of surface over outcrop motion, sought from 0 to {top:.4g} Hz.")
    return _Section("Exact solution", rows, 1, remarks)


def _formula_section(results: dict[str, Any]) -> _Section:
    rows = [["Method", "Source", "Aims at", "Period (s)", "vs rigid base", "vs first peak"]]
    remarks = []
    for name, result in results["estimates"].items():
        errors = map(_percent, (result["error_vs_rigid_base"], result["error_vs_first_peak"]))
        method = METHODS[name]
        rows.append([name, method.source, _TARGETS[method.target], _figures(result["period_s"]), *errors])
        if result["reason"]:
            remarks.append(f"{name} does not apply. {result['reason']}")
    return _Section("Simplified formulas and their errors", rows, 3, remarks)


def _sections(site: Profile, results: dict[str, Any]) -> Iterator[_Section]:
    yield _profile_section(site)
    yield _exact_section(site, results)
    yield _formula_section(results)
    classes = [
        f"{code}: class {found['class']}. {found['reason']}" for code, found in results["classes"].items()
    ]
    yield _Section("Site classes", [], 0, classes)
    yield _Section("Notes", [], 0, results["notes"])


def as_text(site: Profile, results: dict[str, Any]) -> str:
    blocks = []
    for title, rows, labels, remarks in _sections(site, results):
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        aligns = [f"{'<' if at < labels else '>'}{width}" for at, width in enumerate(widths)]
        table = ["  " + "  ".join(map(format, row, aligns)) for row in rows]
        blocks.append("\n".join([title, *table, *map(_WRAPPER.fill, remarks)]))
    return "\n\n".join(blocks)


def as_html(site: Profile, results: dict[str, Any]) -> str:
    parts = []
    for title, rows, labels, remarks in _sections(site, results):
        parts.append(f"<h4>{escape(title)}</h4>")
        if rows:
            parts.append("<table>")
            for number, row in enumerate(rows):
                tag = "td" if number else "th"
                cells = (
                    f'<{tag} style="text-align:{"left" if at < labels else "right"}">{escape(cell)}</{tag}>'
                    for at, cell in enumerate(row)
                )
                parts.append(f"<tr>{''.join(cells)}</tr>")
            parts.append("</table>")
        parts += (f"<p>{escape(text)}</p>" for text in remarks)
    # The classes keep MathJax from reading dollar signs in a name as an equation.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
