"""A delimited site table: finding its header, and reading its cells as numbers."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .._inputs import InputError
from ._text import read_text

THICKNESS, VS, DENSITY, DAMPING, SITE = "thickness_m", "vs_m_s", "density_kg_m3", "damping", "site"
_NUMERIC = (THICKNESS, VS, DENSITY, DAMPING)
# Ignoring such a column would put a default in the place of the user's own values.
_LOOKALIKES = {
    DENSITY: re.compile(r"dens|rho|ρ|gamma|γ|unit_?w"),
    DAMPING: re.compile(r"damp|^(xi|ξ|zeta|ζ|qs?|d_?min)(_|$)"),
}
_MENDS = {DENSITY: "in kg/m3", DAMPING: "as a fraction (2 % is 0.02)"}
_HEADER_LINES = 100
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Row(NamedTuple):
    line: int
    cells: dict[str, str]


@dataclass(frozen=True)
class Table:
    path: Path
    rows: list[Row]
    notes: tuple[str, ...]
    # Those of "." and "," that some number in the file shows to be a decimal mark.
    decimal_marks: frozenset[str]

    def error(self, row: Row, message: str) -> InputError:
        return InputError(f"{self.path}, row {row.line}: {message}")

    def number(self, row: Row, column: str) -> float | None:
        """The cell's value; None if it is empty or the column is absent."""
        cell = row.cells.get(column, "")
        if not cell:
            return None
        plain = cell.replace(",", ".")
        if not _NUMBER.fullmatch(plain):
            raise self.error(row, f"{column} is {cell!r}, which is not a number. Give digits only, like 2.5.")
        mark = "," if "," in cell else "."
        unproved = mark not in self.decimal_marks and (mark == "," or bool(self.decimal_marks))
        if unproved and _MAYBE_THOUSANDS.fullmatch(cell):
            raise self.error(
                row,
                f"{column} is {cell!r}, which may be {plain} or {cell.replace(mark, '')}. Write the file "
                "with decimal points and no thousands separators.",
            )
        return float(plain)


def _tidy(cell: str) -> str:
    """Without padding, invisible characters, full-width digits or a typographic minus."""
    if not cell.isascii():
        visible = "".join(letter for letter in cell if unicodedata.category(letter) != "Cf")
        cell = unicodedata.normalize("NFKC", visible).replace("−", "-")
    return cell.strip()


def _key(heading: str) -> str:
    """Spell "Vs (m/s)" and "VS_M_S" alike."""
    return re.sub(r"[\W_]+", "_", _tidy(heading).lower().replace("%", " percent")).strip("_")


def _records(path: Path, text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    last_line = 0
    try:
        for cells in reader:
            yield last_line + 1, cells
            last_line = reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, row {last_line + 1}: {error}. Look for an unclosed quote.") from None


def _find_header(path: Path, text: str) -> tuple[int, list[str], Iterator[tuple[int, list[str]]]]:
    """The header's row and cells, and the records after it."""
    for delimiter in ",;\t|":
        records = _records(path, text, delimiter)
        for line, cells in records:
            if {THICKNESS, VS} <= {_key(cell) for cell in cells}:
                return line, cells, records
            if line >= _HEADER_LINES:
                break
    first = next((line.strip() for line in text.splitlines() if line.strip()), None)
    found = f"The file starts with {first[:80]!r}" if first else "The file is empty"
    raise InputError(
        f"{path}: no header row has both {THICKNESS} and {VS}. {found}. Head the columns "
        f"{THICKNESS},{VS} (and, if known, {DENSITY},{DAMPING}), with one row for each layer."
    )


def _known_columns(place: str, headings: list[str]) -> tuple[dict[str, int], list[str]]:
    """Where each known column is, and the headings of the others."""
    columns: dict[str, int] = {}
    others = []
    for position, heading in enumerate(headings):
        key = _key(heading)
        if key in columns:
            raise InputError(f"{place}: two columns are headed {key}. Remove or rename one.")
        if key in (*_NUMERIC, SITE):
            columns[key] = position
        elif heading.strip():
            others.append(heading.strip())
    for column, pattern in _LOOKALIKES.items():
        for heading in others:
            if column not in columns and pattern.search(_key(heading)):
                raise InputError(
                    f"{place}: the column {heading!r} looks like {column} but is not headed so. Head it "
                    f"{column} and give it {_MENDS[column]}, or remove it."
                )
    return columns, others


def read_table(path: Path) -> Table:
    text, notes = read_text(path)
    header_line, headings, records = _find_header(path, text)
    columns, ignored = _known_columns(f"{path}, row {header_line}", headings)
    if ignored:
        notes += (f"Columns not used: {', '.join(map(repr, ignored))}.",)
    width = max(position for position, heading in enumerate(headings) if heading.strip()) + 1

    rows = []
    for line, cells in records:
        if not any(map(_tidy, cells)):
            continue
        if any(map(_tidy, cells[width:])):
            raise InputError(
                f"{path}, row {line}: there are more cells than the {width} headings. If a number holds a "
                "comma, write it like 1820 or 2.5; otherwise head the extra column."
            )
        if any(len(cell.splitlines()) > 1 and cell.count(",") + cell.count(";") >= width for cell in cells):
            raise InputError(f"{path}, row {line}: a quote opens here and swallows later rows. Close it.")
        cells += [""] * (width - len(cells))
        named = {
            name: cells[at].strip() if name == SITE else _tidy(cells[at]) for name, at in columns.items()
        }
        rows.append(Row(line, named))
    if not rows:
        raise InputError(f"{path}: there is a header but no layer. Add one row for each layer.")
    numbers = (row.cells[column] for row in rows for column in _NUMERIC if column in columns)
    marks = {
        mark for cell in numbers for mark in ".," if mark in cell and not _MAYBE_THOUSANDS.fullmatch(cell)
    }
    return Table(path, rows, notes, frozenset(marks))
