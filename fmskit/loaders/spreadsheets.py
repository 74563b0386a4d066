"""DataFrames as CSV text and as workbooks, in which no name can turn into a formula."""

import io
from collections.abc import Mapping

import pandas as pd


def csv_text(frame: pd.DataFrame, index: bool = False) -> str:
    """CSV in which text that a spreadsheet would compute gets a leading apostrophe."""

    def inert(cell: object) -> object:
        if isinstance(cell, float) and cell.is_integer():
            return int(cell)
        risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if risky else cell

    cells = frame.apply(lambda column: pd.Series(map(inert, column), column.index, dtype=object))
    return cells.rename(columns=inert, index=inert).to_csv(index=index, lineterminator="\n")


def csv_file(frame: pd.DataFrame) -> str:
    """CSV text for a file. If it has accents, it starts with the mark that tells Excel so.

    A program that does not expect the mark takes it for a part of the first heading. That column
    is therefore repeated at the end.
    """
    if (text := csv_text(frame)).isascii():
        return text
    repeated = pd.concat([frame, frame.iloc[:, :1]], axis="columns")
    return "\ufeff" + csv_text(repeated)


def workbook_bytes(frames: Mapping[str, pd.DataFrame]) -> bytes:
    """One sheet for each table. An index of names becomes the first column."""
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, frame in frames.items():
        named = not pd.api.types.is_numeric_dtype(frame.index) and len(frame) > 0
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        sheet.append(["from \\ to"] * named + list(frame.columns))
        for row in frame.itertuples(index=named, name=None):
            sheet.append([_storable(value) for value in row])
        for column in sheet.columns:
            column[0].font = Font(bold=True)
            widest = max(len(str(cell.value or "")) for cell in column)
            sheet.column_dimensions[column[0].column_letter].width = min(40, widest + 3)
            for cell in column:
                if isinstance(cell.value, str):
                    cell.data_type = "s"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _storable(value: object) -> object:
    if pd.isna(value):
        return None
    # A cell keeps 15 digits.
    return repr(value) if isinstance(value, float) and float(f"{value:.15g}") != value else value
