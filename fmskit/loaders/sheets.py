"""CSV text, workbook sheets and DataFrames as one kind of grid, whose cells know their place."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import openpyxl
import pandas as pd
from openpyxl.utils import range_boundaries

from fmskit.problem.errors import MAX_STATIONS, MAX_TABLE_CELLS, MAX_UNPACKED_BYTES, InputError
from fmskit.problem.times import Time, brief

#: How people leave a cell of a matrix empty.
BLANKS = ("", "-", "–", "—")
#: The rows that are looked at before a sheet has a role. The largest travel table fits.
TOP_ROWS = MAX_STATIONS + 40
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’ ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_NUMBER = re.compile(r"'?[+-]?[\d.,][\d.,/ '’]*([eE][+-]?\d+)?")
_UNCLEAR = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")


class SheetRow(NamedTuple):
    """A row that is not empty, with its number in the file."""

    number: int
    cells: list[Any]


class Fault(str):
    """A cell without a value, as what is wrong with it. It matters only if it is read."""


def is_number(cell: object) -> bool:
    """Whether a cell looks like a number, however it is spelt."""
    return bool(_NUMBER.fullmatch(str(cell)))


def counts_up(labels: list[str]) -> bool:
    """Whether these are the numbers from 0 or from 1 on, as rows and steps are numbered."""
    return any(labels == [str(first + n) for n in range(len(labels))] for first in (0, 1))


class Sheet:
    """A grid. Empty cells are ``""``. ``separator`` is a CSV file's; others have none."""

    lettered = False
    #: The numbers of the rows that a spreadsheet does not show.
    hidden: Collection[int] = ()

    def __init__(
        self, name: str, rows: list[SheetRow], separator: str = "", title: str = ""
    ) -> None:
        self.name, self.rows, self.separator, self.title = name, rows, separator, title

    @cached_property
    def top(self) -> list[SheetRow]:
        """The first rows, which tell what a sheet is about."""
        return self.rows[:TOP_ROWS]

    def where(self, row: SheetRow, column: int | None = None) -> str:
        """A place as the user's program shows it."""
        if self.lettered and column is not None:
            from openpyxl.utils import get_column_letter

            return f"{self.name}, cell {get_column_letter(column + 1)}{row.number}"
        return f"{self.name} {'line' if self.separator else 'row'} {row.number}"

    @staticmethod
    def label(row: SheetRow, column: int) -> str:
        """Any cell as text. A spreadsheet's 3.0 is the name 3."""
        cell = row.cells[column] if column < len(row.cells) else ""
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)

    def labels(self, rows: Iterable[SheetRow]) -> list[str]:
        """All that stands in some rows."""
        return [
            self.label(row, n) for row in rows for n, cell in enumerate(row.cells) if cell != ""
        ]

    def text(self, row: SheetRow, column: int) -> str:
        """A cell that is to be read, as text."""
        cell = row.cells[column] if column < len(row.cells) else ""
        if isinstance(cell, Fault):
            raise InputError(f"{self.where(row, column)}: {cell}")
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise InputError(
                f"{self.where(row, column)}: holds a date or clock time ({cell}); "
                "format the cell as a number or as text, and type it again"
            )
        return self.label(row, column)

    def number(self, cell: object, where: str, read: Callable[[Any, str], Time]) -> Time:
        """What ``read`` makes of a cell's number, which may have a decimal point or comma."""
        if cell == "":
            raise InputError(f"{where}: is empty; fill in a number")
        if not isinstance(cell, str):
            return read(cell, where)
        text = cell.removeprefix("'")
        if unclear := _UNCLEAR.fullmatch(text):
            if unclear[1] != self._decimal_mark:
                raise InputError(
                    f"{where}: {brief(text)} may be a decimal or have a thousands separator; "
                    f"write {text.replace(unclear[1], '')} or {text}0"
                )
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        return read(re.sub(r"^([+-]?\d*),(\d+([eE][+-]?\d+)?)$", r"\1.\2", text), where)

    @cached_property
    def _decimal_mark(self) -> str:
        """The mark that the sheet's clear decimals use; else a point, outside semicolon files."""
        texts = (cell for row in self.rows for cell in row.cells if isinstance(cell, str))
        decimals = (re.fullmatch(r"\d+([.,])\d+", t) for t in texts if not _UNCLEAR.fullmatch(t))
        marks = {decimal[1] for decimal in decimals if decimal}
        return "".join(marks) or ("" if self.separator == ";" else ".")


def filled_rows(name: str, numbered: Iterable[tuple[int, Iterable[Any]]]) -> list[SheetRow]:
    """The rows that hold anything, with their text tidied."""
    rows, total = [], 0
    for number, values in numbered:
        cells = [_cell(value) for value in islice(values, MAX_TABLE_CELLS)]
        total += len(cells) or 1
        if total > MAX_TABLE_CELLS:
            raise InputError(f"{name}: has more than the limit of {MAX_TABLE_CELLS:,} cells")
        if any(cell != "" for cell in cells):
            rows.append(SheetRow(number, cells))
    return rows


def _cell(value: Any) -> Any:
    if isinstance(value, str) and not isinstance(value, Fault):
        return " ".join(unicodedata.normalize("NFC", value).translate(_INVISIBLE).split())
    return "" if value is None or pd.isna(value) is True else value


def csv_sheet(text: str, name: str, may_be_spaced: bool = False, title: str = "") -> Sheet:
    """CSV text, split at the separator that gives the most rows of one width.

    A matrix may have only spaces between its cells.
    """

    def parsed(separator: str) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        number = 1
        try:
            for cells in reader:
                if (
                    separator != "\t"
                    and "\n" in "".join(cells)
                    and "".join(cells).count(separator) > 2
                ):
                    raise csv.Error("a quotation mark is not closed")
                yield number, cells
                number = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{name} line {number}: is not valid CSV: {error}") from None

    def regularity(separator: str) -> int:
        widths = Counter(line.count(separator) for line in text.split("\n", 200)[:200])
        return max((rows for width, rows in widths.items() if width), default=0)

    separator = max("\t;|,", key=regularity)
    if (
        may_be_spaced
        and len(re.findall(r"(?m)^.*\d[ \t]* [ \t]*\d", text)) > 1
        and not re.search(r"[;|]|,(?!\d)|,\d+,|\t.*[^\W\d]", text)
    ):
        lines = [re.split(r"#|//|%", line)[0].split() for line in text.split("\n")]
        return Sheet(name, filled_rows(name, enumerate(lines, start=1)), " ", title)
    rows = [row for row in filled_rows(name, parsed(separator)) if not _is_comment(row)]
    return Sheet(name, rows, separator, title)


def _is_comment(row: SheetRow) -> bool:
    """Whether a row is a comment. A job may be called "# 1", but its rows also hold numbers."""
    marked = re.match(r"# |sep=.?$", row.cells[0])
    return bool(marked) and not any(re.fullmatch(r"[\d.,]+", cell) for cell in row.cells[1:])


def frame_sheet(frame: pd.DataFrame, name: str) -> Sheet:
    """A DataFrame, with its index as a column where that holds names."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{name}: must be a DataFrame, not {brief(frame)}")
    labels = [str(label) for label in frame.index]
    named = any(frame.index.names) or not pd.api.types.is_numeric_dtype(frame.index)
    if named or sorted(labels) == sorted(map(str, frame.columns)):
        frame = frame.rename_axis([key or " " for key in frame.index.names]).reset_index(
            allow_duplicates=True
        )
    values = [list(frame.columns), *frame.itertuples(index=False, name=None)]
    return Sheet(name, filled_rows(name, enumerate(values)), title=name)


_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"[^>]*>')
_VALUE = re.compile(rb"<(?:\w+:)?(?:v|is|f)[ >]")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_NEVER_COMPUTED = (
    "holds a formula that was never computed; open the workbook in a spreadsheet program and "
    "save it, or type the value"
)


def workbook_sheets(content: bytes, name: str) -> dict[str, Sheet]:
    """The sheets that hold anything, by their titles."""
    with _parsing(name):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
            )
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
            for computed in (True, False)
        )
        sheets: dict[str, Sheet] = {}
        for page in values.worksheets:
            xml = archive.read(page._worksheet_path)
            if _VALUE.search(xml):
                # Reading formulas takes a second parse, which most sheets can do without.
                typed = formulas[page.title] if _FORMULA.search(xml) else None
                sheets[page.title] = _Worksheet(name, page, typed, archive)
        return sheets


@contextmanager
def _parsing(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(
            f"{name}: is not a readable .xlsx workbook ({type(error).__name__}); save it again"
        ) from None


class _Worksheet(Sheet):
    lettered = True

    def __init__(self, book: str, values: Any, formulas: Any, archive: zipfile.ZipFile) -> None:
        self.name, self.title, self.separator = f"{book}, sheet {values.title}", values.title, ""
        self._values, self._formulas, self._archive = values, formulas, archive

    @cached_property
    def rows(self) -> list[SheetRow]:  # type: ignore[override]
        with _parsing(self.name):
            return self._unmerged(filled_rows(self.name, enumerate(self._cells(), start=1)))

    @cached_property
    def top(self) -> list[SheetRow]:
        """Without parsing the rest, since a sheet that is not read may be huge."""
        with _parsing(self.name):
            filled = (
                row
                for row in enumerate(self._cells(), start=1)
                if any(c is not None for c in row[1])
            )
            first = filled_rows(self.name, islice(filled, TOP_ROWS))
            if len(first) < TOP_ROWS and next(filled, None) is None:
                self.rows = first
            return self._unmerged(first)

    @cached_property
    def hidden(self) -> set[int]:  # type: ignore[override]
        tags = _HIDDEN_ROW.findall(self._archive.read(self._values._worksheet_path))
        return {int(number) for tag in tags for number in re.findall(rb'\br="(\d+)"', tag)}

    def _cells(self) -> Iterator[list[Any]]:
        def value(cell: Any, typed: Any) -> Any:
            if cell.data_type == "e":
                return Fault(f"holds the error {cell.value}; mend it")
            is_open = typed.data_type == "f" and cell.value is None and cell.data_type == "n"
            return Fault(_NEVER_COMPUTED) if is_open else cell.value

        # A file may state its size wrongly.
        self._values.reset_dimensions()
        if self._formulas is None:
            return ([*map(value, cells, cells)] for cells in self._values.rows)
        self._formulas.reset_dimensions()
        rows = zip(self._values.rows, self._formulas.rows, strict=True)
        return ([*map(value, cells, typed)] for cells, typed in rows)

    def _unmerged(self, rows: list[SheetRow]) -> list[SheetRow]:
        """Copy a merged cell's value into each of its rows, and a number into each column too."""
        by_number = {row.number: row for row in rows}
        for area in _MERGED.findall(self._archive.read(self._values._worksheet_path)):
            left, top, right, bottom = range_boundaries(area.decode())
            if top not in by_number or len(cells := by_number[top].cells) < left:
                continue
            width = right - left + 1 if isinstance(cells[left - 1], int | float) else 1
            for number in range(top, min(bottom, rows[-1].number) + 1):
                if row := by_number.get(number):
                    row.cells.extend([""] * (left - 1 - len(row.cells)))
                    row.cells[left - 1 : left - 1 + width] = [cells[left - 1]] * width
        return rows
