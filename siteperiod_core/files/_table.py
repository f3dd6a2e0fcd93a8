"""A delimited site table: finding its header, and reading its cells as numbers."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from .._inputs import InputError
from ._headings import DAMPING, DENSITY, NUMERIC, SITE, THICKNESS, VS, heading_key, known_columns, names_sites
from ._text import read_text, tidy

NO_THICKNESS = ("", "-", "–", "—", "inf", "infinity", "∞")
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
            other = ", or leave it empty for the half-space" if column == THICKNESS else ""
            raise self.error(row, f"{column} is {cell!r}, which is not a number. Write it like 2.5{other}.")
        mark = "," if "," in cell else "."
        unproved = mark not in self.decimal_marks and (mark == "," or bool(self.decimal_marks))
        if unproved and _MAYBE_THOUSANDS.fullmatch(cell):
            raise self.error(
                row,
                f"{column} is {cell!r}, which may be {plain} or {cell.replace(mark, '')}. Write the file "
                "with decimal points and no thousands separators.",
            )
        return float(plain)


class _Record(NamedTuple):
    line: int
    cells: list[str]
    # More than one where a quoted cell holds a line break.
    lines: list[str]


def _records(path: Path, lines: list[str], delimiter: str) -> Iterator[_Record]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    last_line = 0
    try:
        for cells in reader:
            yield _Record(last_line + 1, cells, lines[last_line : reader.line_num])
            last_line = reader.line_num
    except csv.Error as error:
        raise InputError(f"{path}, row {last_line + 1}: {error}. Look for an unclosed quote.") from None


def _find_header(path: Path, text: str) -> tuple[str, _Record, Iterator[_Record]]:
    """The delimiter, the header, and the records after it."""
    lines = io.StringIO(text, newline="").readlines()
    for delimiter in ",;\t|":
        records = _records(path, lines, delimiter)
        for record in records:
            if {THICKNESS, VS} <= set(map(heading_key, record.cells)):
                return delimiter, record, records
            if record.line >= _HEADER_LINES:
                break
    first = next((line.strip() for line in text.splitlines() if line.strip()), None)
    found = f"The file starts with {first[:80]!r}" if first else "The file is empty"
    raise InputError(
        f"{path}: no header row has both {THICKNESS} and {VS}. {found}. Head the columns "
        f"{THICKNESS},{VS} (and, if known, {DENSITY},{DAMPING}), with one row for each layer."
    )


def _is_layer(line: str, delimiter: str, columns: dict[str, int]) -> bool:
    """Whether one line of the file, taken by itself, has a thickness and a Vs in their places."""
    for cells in (next(csv.reader([line], delimiter=delimiter)), line.split(delimiter)):
        if len(cells) > max(columns[THICKNESS], columns[VS]):
            thickness, vs = (tidy(cells[columns[name]]).replace(",", ".") for name in (THICKNESS, VS))
            if _NUMBER.fullmatch(vs) and (thickness.lower() in NO_THICKNESS or _NUMBER.fullmatch(thickness)):
                return True
    return False


def _check_cells_in_place(place: str, cells: list[str], above: list[str], columns: dict[str, int]) -> None:
    """A cell left out moves the rest to the left: `760,2200` for `,760,2200` would be a 760 m layer."""
    is_layer = len(cells) > max(columns[THICKNESS], columns[VS]) and tidy(cells[columns[THICKNESS]])
    if is_layer and any(len(cells) <= at < len(above) and tidy(above[at]) for at in columns.values()):
        raise InputError(
            f"{place}: there are fewer cells than in the row above, so it is unclear which is left out. Keep "
            "the separator of each empty cell; the half-space is written like ,760,2200."
        )


def _check_one_site(place: str, headings: list[str], records: list[_Record]) -> None:
    """Without a site column, several boreholes would be stacked into one profile."""
    for at, heading in enumerate(headings):
        if names_sites(heading) and len({tidy("".join(r.cells[at : at + 1])) for r in records} - {""}) > 1:
            raise InputError(
                f"{place}: the column {heading.strip()!r} seems to name several sites. Head it {SITE}; or, "
                "if the rows are one site, remove it."
            )


def read_table(path: Path) -> Table:
    text, notes = read_text(path)
    delimiter, header, rest = _find_header(path, text)
    columns, ignored = known_columns(f"{path}, row {header.line}", header.cells)
    if ignored:
        notes += (f"Columns not used: {', '.join(map(repr, ignored))}.",)
    width = max(position for position, heading in enumerate(header.cells) if heading.strip()) + 1
    records = [record for record in rest if any(map(tidy, record.cells))]
    if not records:
        raise InputError(f"{path}: there is a header but no layer. Add one row for each layer.")
    if SITE not in columns:
        _check_one_site(f"{path}, row {header.line}", header.cells, records)

    rows = []
    above: list[str] = []
    for line, cells, lines in records:
        place = f"{path}, row {line}"
        if len(lines) > 1 and sum(_is_layer(one, delimiter, columns) for one in lines) > 1:
            raise InputError(
                f"{place}: a quote opens here and swallows the layer beneath. Close it; or, if it is a ditto "
                "mark, write the words out."
            )
        if any(map(tidy, cells[width:])):
            raise InputError(
                f"{place}: there are more cells than the {width} headings. If a number holds a comma, write "
                "it like 1820 or 2.5; otherwise head the extra column."
            )
        _check_cells_in_place(place, cells, above, columns)
        above, cells = cells, cells + [""] * (width - len(cells))
        named = {name: cells[at].strip() if name == SITE else tidy(cells[at]) for name, at in columns.items()}
        rows.append(Row(line, named))
    numbers = (row.cells[column] for row in rows for column in NUMERIC if column in columns)
    marks = {
        mark for cell in numbers for mark in ".," if mark in cell and not _MAYBE_THOUSANDS.fullmatch(cell)
    }
    return Table(path, rows, notes, frozenset(marks))
