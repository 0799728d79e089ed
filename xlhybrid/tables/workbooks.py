"""The sheets and Excel tables of an xlsx or xlsm file. This module is slow to import."""

import contextlib
import functools
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any, NamedTuple

from openpyxl.packaging.relationship import get_dependents, get_rels_path
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries
from openpyxl.worksheet.table import Table
from openpyxl.xml.functions import fromstring

from xlhybrid.errors import InputError
from xlhybrid.tables.cells import Percent
from xlhybrid.tables.grid import (
    MAX_BONDS,
    MAX_CELLS,
    MAX_ROWS,
    SHEET_ROWS,
    Grid,
    Row,
    past_limit,
    used_rows,
)

MAX_UNPACKED_BYTES = 150_000_000
# Parts other than sheets are parsed whole, at many times their size in memory.
_MAX_PART_BYTES = 30_000_000
_MAX_PACKING_RATIO = 100  # Real sheets pack about tenfold.

_UNCALCULATED = "#UNCALCULATED! (open the workbook in Excel and save it)"
_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")
_LITERALS = re.compile(r'"[^"]*"|\\.|_.')


class _Area(NamedTuple):
    sheet: str
    left: int
    top: int
    right: int
    bottom: int


class Workbook:
    """Sheets are read when first asked for, as the values that Excel last saved."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self._data = data
        self._sheets: dict[str, Grid] = {}
        with self._reading():
            _check_unpacked_size(name, zipfile.ZipFile(io.BytesIO(data)))
            self._reader = self._open(data_only=True)
            self._parts = {sheet.name: link.target for sheet, link in self._reader.parser.find_sheets()}
            self._tables = dict(self._find_tables())
            sheets = self._reader.wb.worksheets
        self.sheet_names = [sheet.title for sheet in sheets]
        self.visible_sheet_names = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]

    def has_table(self, name: str) -> bool:
        return name.lower() in self._tables

    def table(self, name: str) -> Grid:
        """An Excel table, header included: just what a formula that names it receives."""
        area = self._tables[name.lower()]
        sheet = self.sheet(area.sheet)
        cut = [(row.number, row.cells[area.left - 1 : area.right]) for row in sheet.rows]
        rows = used_rows(sheet.name, (pair for pair in cut if area.top <= pair[0] <= area.bottom))
        notes = [
            f"row {row.number} lies below the table {name} and was not read; extend the table to take it in"
            for row in used_rows(sheet.name, (pair for pair in cut if pair[0] > area.bottom))
            if len(row.filled) > 1
        ]
        return sheet._replace(rows=rows, stem="", form=f"the Excel table {name}", notes=tuple(notes[:1]))

    def sheet(self, title: str) -> Grid:
        if title not in self._sheets:
            name = f"{self.name}, {title}"
            with self._reading():
                rows = self._rows(name, title)
            in_1904 = self._reader.wb.epoch.year == 1904
            self._sheets[title] = Grid(name, rows, "workbook", PurePath(self.name).stem, "a sheet", in_1904)
        return self._sheets[title]

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):  # About styles and extensions that we never use.
                yield
        except InputError:
            raise
        except Exception as error:  # A damaged file fails inside zipfile and openpyxl in every way there is.
            raise InputError(
                f"{self.name}: it is damaged, or is not an xlsx or xlsm workbook; "
                "open it in Excel and save it as xlsx or CSV"
            ) from error

    def _open(self, data_only: bool) -> Any:
        reader = ExcelReader(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)
        reader.read()
        return reader

    def _find_tables(self) -> Iterator[tuple[str, _Area]]:
        """openpyxl's read-only mode does not list tables."""
        archive = self._reader.archive
        for title, part in self._parts.items():
            links = get_rels_path(part)  # type: ignore[no-untyped-call]
            for link in get_dependents(archive, links) if links in self._reader.valid_files else ():
                if link.Type.endswith("/table"):
                    table: Any = Table.from_tree(fromstring(archive.read(link.target)))
                    left, top, right, bottom = (bound or 1 for bound in range_boundaries(table.ref))
                    bottom -= table.totalsRowCount or 0
                    yield table.displayName.lower(), _Area(title, left, top, right, bottom)

    def _rows(self, name: str, title: str) -> list[Row]:
        xml = self._reader.archive.read(self._parts[title])
        # Counting tags refuses in a moment what would take a minute to parse.
        if xml.count(b"<c ") + xml.count(b"<c>") > MAX_CELLS:
            raise past_limit(name, MAX_CELLS, "cells")
        if xml.count(b"</row>") > MAX_ROWS and sum(1 for _ in re.finditer(rb"</c></row>", xml)) > MAX_ROWS:
            raise past_limit(name, MAX_BONDS, "rows")
        may_lack_values = _FORMULA_WITHOUT_VALUE.search(xml) is not None
        del xml
        formulas = self._formula_places(name, title) if may_lack_values else set()
        return used_rows(name, _values(_cell_rows(name, self._reader.wb[title]), formulas))

    def _formula_places(self, name: str, title: str) -> set[tuple[int, int]]:
        rows = _cell_rows(name, self._open(data_only=False).wb[title])
        return {(cell.row, cell.column) for _, cells in rows for cell in cells if cell.data_type == "f"}


def _check_unpacked_size(name: str, archive: zipfile.ZipFile) -> None:
    """zipfile never unpacks more than a part declares, so the declared sizes are enough."""
    parts = [part for part in archive.infolist() if "/media/" not in part.filename]
    total = sum(part.file_size for part in parts)
    if total > MAX_UNPACKED_BYTES or any(map(_is_oversized, parts)):
        raise InputError(
            f"{name}: it unpacks to {total / 1e6:,.0f} MB, past the limit for a workbook of its size; "
            "copy the table to a new workbook, or save it as CSV"
        )


def _is_oversized(part: zipfile.ZipInfo) -> bool:
    if part.file_size > max(5_000_000, _MAX_PACKING_RATIO * part.compress_size):
        return True
    return part.file_size > _MAX_PART_BYTES and not re.search("/worksheets/|/pivotCache/", part.filename)


def _cell_rows(name: str, sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # Many writers declare the wrong ones.
    cell_count = 0
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        cell_count += len(cells)
        if cell_count > MAX_CELLS:
            raise past_limit(name, MAX_CELLS, "cells")
        if number > SHEET_ROWS:
            raise past_limit(name, MAX_BONDS, "rows")
        if cells:
            yield number, cells


def _values(rows: Iterator[tuple[int, Any]], formulas: set[tuple[int, int]]) -> Iterator[tuple[int, Any]]:
    for number, cells in rows:
        values = [cell.value for cell in cells]
        for index, value in enumerate(values):
            if type(value) in (float, int) and _is_percent_format(cells[index].number_format):
                values[index] = Percent(round(100 * value, 12)) if abs(value) < 1e99 else value
            elif value is None and (number, index + 1) in formulas and cells[index].data_type == "n":
                values[index] = _UNCALCULATED
        yield number, values


@functools.lru_cache(maxsize=256)
def _is_percent_format(number_format: str) -> bool:
    """A quoted percent sign is only decoration, and does not scale the number."""
    return "%" in _LITERALS.sub("", number_format)
