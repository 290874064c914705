"""Delimited text tables of coordinates: finding the header, and reading numbers."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from drbfpu.arrays import Floats
from drbfpu.errors import InputError
from drbfpu.io.text import THOUSANDS_OR_DECIMAL, read_text
from drbfpu.limits import MAX_NODES

MAX_BYTES = 1_000_000_000
MAX_PREAMBLE = 200
AXES = ("x", "y", "z")
NORMALS = ("nx", "ny", "nz")

_DELIMITERS = ("\t", ";", ",", "|", " ")
_COMMENTS = ("#", "%", "//", "```")
_COLUMNS = {name: name for name in (*AXES, *NORMALS, "part")}
for _index, _axis in enumerate(AXES):
    _COLUMNS |= dict.fromkeys([f"points{_index}", f"{_axis}coord", f"{_axis}coordinate"], _axis)
    _COLUMNS |= dict.fromkeys([f"normals{_index}", f"normal{_axis}"], f"n{_axis}")
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_UNIT = re.compile(r"[(\[].*[)\]]|[kdcmunµμ]?m|in|inch|ft|-")
_NUMBER = re.compile(r"[+\-−]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+\-−]?\d+)?")


@dataclass
class Table:
    """The cells of the known columns, and the line on which each row starts."""

    path: Path
    header: list[str] | None
    columns: dict[str, list[str]]
    lines: list[int]

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.lines[row]}: {message}")

    def numbers(self, name: str, optional: bool = False) -> Floats:
        """A column of finite numbers; NaN stands for an empty cell of an optional one."""
        cells = self.columns[name]
        if self._decimal_comma:
            cells = [cell.replace(",", ".") for cell in cells]
        try:
            values = np.array([cell or "nan" for cell in cells], dtype=float)
        except ValueError:
            values = np.array([_number(cell) for cell in cells])
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            if cell := self.columns[name][row]:
                raise self.error(
                    row,
                    f"{name} is {cell[:40]!r}, which is not a finite number. "
                    "Write it as in -1234.5 or 1e-8, with no unit or thousands separator.",
                )
            if not optional:
                raise self.error(row, f"{name} is empty. Fill it in, or remove the row.")
        return values

    @cached_property
    def _decimal_comma(self) -> bool:
        numeric = [cells for name, cells in self.columns.items() if name != "part"]
        if not any("," in "".join(cells) for cells in numeric):
            return False

        def holding(mark: str) -> Iterator[tuple[int, str]]:
            return ((i, cell) for cells in numeric for i, cell in enumerate(cells) if mark in cell)

        row, comma = next(holding(","))
        remedy = "Export with decimal points and no thousands separators."
        if point := next(holding("."), None):
            raise self.error(
                row,
                f"{comma!r} has a comma, and {point[1]!r} on line {self.lines[point[0]]} "
                f"has a point, so the decimal mark is unclear. {remedy}",
            )
        if all(THOUSANDS_OR_DECIMAL.fullmatch(cell) for _, cell in holding(",")):
            raise self.error(
                row, f"the comma in {comma!r} may mark decimals or thousands. {remedy}"
            )
        return True


def read_table(path: Path, layouts: dict[int, tuple[str, ...]]) -> Table:
    """`layouts` names the columns of a file without a header, by their number."""
    lines = read_text(path, MAX_BYTES).split("\n")
    try:
        start, delimiter, header = _find_header(lines) or _find_numbers(path, lines)
        rows = _rows(path, lines, start, delimiter)
        if header is not None:
            return _fill(Table(path, header, {}, []), list(map(_column, header)), rows, delimiter)
        width = max(len(cells) for _, cells in _rows(path, lines, start, delimiter))
    except csv.Error as error:
        raise InputError(f"{path} is not a table ({error}). Save it as CSV.") from None
    if width not in layouts:
        raise InputError(
            f"{path} has {width} columns and no header, so their meaning is unclear. "
            f"Add a first line that names them, such as {','.join(layouts[min(layouts)])}."
        )
    return _fill(Table(path, None, {}, []), list(layouts[width]), rows, delimiter)


def _fill(
    table: Table, names: list[str], rows: Iterable[tuple[int, list[str]]], delimiter: str
) -> Table:
    known = [
        (index, table.columns.setdefault(name, [])) for index, name in enumerate(names) if name
    ]
    if twice := [name for name in table.columns if names.count(name) > 1]:
        raise InputError(f"{table.path} has two columns named {twice[0]}. Remove or rename one.")
    _require_one_unit(table, names, table.header or [])
    width = len(names)
    # Spaces cannot mark an empty cell, so later cells would slip into its place.
    cells_slip = delimiter == " " and "" in names[names.index("x") :]
    for line, cells in rows:
        if cells == table.header or (not table.lines and _is_units(table, names, cells)):
            continue
        table.lines.append(line)
        if len(cells) != width:
            if len(cells) > width + 1 or any(cells[width:]) or cells_slip:
                raise table.error(
                    -1,
                    f"there are {len(cells)} cells, but {width} columns. Give every row one cell "
                    "for each column; with decimal commas, separate the cells by semicolons.",
                )
            cells += [""] * (width - len(cells))
        for index, column in known:
            column.append(cells[index])
    if not table.lines:
        raise InputError(f"{table.path} has a header but no rows. Export it again.")
    return table


def _rows(
    path: Path, lines: list[str], start: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    """The line number and cells of every row that holds something."""
    if len(lines) > MAX_NODES + MAX_PREAMBLE:
        raise InputError(f"{path} has more than {MAX_NODES:,} rows, the limit. Use fewer points.")
    body = ("" if _is_comment(line, delimiter) else line for line in lines[start:])
    reader = _reader(body, delimiter)
    line = start + 1
    for row in reader:
        cells = [cell.strip() for cell in row]
        following = start + reader.line_num + 1
        # A quote left open swallows rows without a trace.
        if following > line + 1 and any(_is_numeric(s, delimiter) for s in _inner(cells)):
            raise InputError(f"{path}, line {line}: a quotation mark is not closed. Close it.")
        if any(cells):
            yield line, cells
        line = following


def _inner(cells: list[str]) -> list[str]:
    return [line.replace('"', "") for cell in cells for line in cell.split("\n")[1:]]


def _is_comment(line: str, delimiter: str) -> bool:
    """Rows such as '#N/A,#N/A' and '#3,0.5,0.5' are data, not comments."""
    text = line.lstrip()
    if not text.startswith(_COMMENTS) or re.match(r"#(N/A|[A-Z/0]+[!?])", text):
        return False
    return not text.split()[0].strip("#%/") or not any(
        map(_NUMBER.fullmatch, _split(text, delimiter))
    )


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)


def _split(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(_reader([line], delimiter), [])]


def _is_numeric(line: str, delimiter: str) -> bool:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in _split(line, delimiter)) >= 2


def _find_header(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """The last line before the numbers that names x and y: a title may name them too."""
    found = None
    for number, line in enumerate(lines[:MAX_PREAMBLE], 1):
        if found and _is_numeric(line, found[1]):
            break
        if found and line.lstrip().startswith(_COMMENTS) and not found[2]:
            continue
        bare = re.sub(r"^\s*(#+|%+|//)\s*(?![\s,;|])", "", line)
        for delimiter in _DELIMITERS:
            text = re.sub(r"\s+(?=[(\[])", "", bare) if delimiter == " " else bare
            cells = _split(text, delimiter)
            if {"x", "y"} <= set(map(_column, cells)):
                found = number, delimiter, bare != line, cells
                break
    if not found:
        return None
    start, delimiter, _, cells = found
    first = next((line for line in lines[start : start + MAX_PREAMBLE] if line.strip()), "")
    if delimiter not in first:  # as numpy.savetxt writes when only the header has commas
        delimiter = next((d for d in _DELIMITERS if _is_numeric(first, d)), delimiter)
    return start, delimiter, cells


def _find_numbers(path: Path, lines: list[str]) -> tuple[int, str, None]:
    for number, line in enumerate(lines):
        if line.strip() and not line.lstrip().startswith(_COMMENTS):
            for delimiter in _DELIMITERS:
                filled = [cell for cell in _split(line, delimiter) if cell]
                if len(filled) >= 2 and all(map(_NUMBER.fullmatch, filled[:2])):
                    return number, delimiter, None
            raise InputError(
                f"{path} has no header that names the columns x and y (line {number + 1} is "
                f"{line[:60]!r}). Put one above the numbers, such as x,y,nx,ny."
            )
    raise InputError(f"{path} holds only comments. Export it again.")


def _column(title: str) -> str:
    """Our name for a column, or "" for one that we ignore."""
    return _COLUMNS.get(re.sub(r"[\s_:.'\"-]", "", _BRACKETS.sub("", title)).casefold(), "")


def _is_units(table: Table, names: list[str], cells: list[str]) -> bool:
    under_axes = [cell for name, cell in zip(names, cells, strict=False) if name in AXES]
    if len(under_axes) < 2 or any(re.search(r"\d", cell) for cell in under_axes):
        return False
    if not all(map(_UNIT.fullmatch, under_axes)):
        return False
    _require_one_unit(table, names, [f"[{cell.strip('()[]')}]" for cell in cells])
    return True


def _require_one_unit(table: Table, names: list[str], titles: list[str]) -> None:
    pairs = zip(names, titles, strict=False)
    units = {unit for name, title in pairs if name in AXES for unit in _BRACKETS.findall(title)}
    if len(units) > 1:
        raise InputError(
            f"{table.path} gives its coordinates in different units ({', '.join(sorted(units))}). "
            "Convert them to one."
        )


def _number(cell: str) -> float:
    if not _NUMBER.fullmatch(cell):
        return np.nan
    return float(cell.replace("−", "-").lower().replace("d", "e"))
