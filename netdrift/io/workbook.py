"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Mapping
from typing import Any

from netdrift.errors import InputError, quote
from netdrift.io import cells, limits
from netdrift.io.draft import choose_layer
from netdrift.io.source import Source

MOST_ROWS = 2**20


def is_workbook(source: Source) -> bool:
    return source.data.startswith(b"PK\x03\x04")


def _open(source: Source) -> Any:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        limits.check_limit(
            sum(item.file_size for item in archive.infolist()),
            limits.MOST_BYTES,
            f"The decompressed size of {source.name}",
        )
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise source.error(
                "this is a zip archive, not an .xlsx workbook. Unpack it, or save it as .xlsx or "
                "CSV."
            )
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")) and b"<!DOCTYPE" in archive.read(name).replace(
                b"\x00", b""
            ):
                raise source.error(
                    "it declares XML entities, which can expand without limit. Save it again from "
                    "a spreadsheet."
                )
            if name.startswith("xl/worksheets/") and re.search(
                rb"</f>(?:<v ?/>|<v></v>)?</c>",
                re.sub(rb'<c [^>]*t="str".*?</c>', b"", archive.read(name)),
            ):
                raise source.error(
                    "it has formulas that were never calculated. Open it in a spreadsheet and "
                    "save it again."
                )
    return openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)


def sheet_names(source: Source) -> list[str]:
    with source.reading("xlsx"), warnings.catch_warnings(action="ignore"):
        return [sheet.title for sheet in _open(source).worksheets]


def read_sheet(source: Source, wanted: str | int | None) -> tuple[list[list[str]], list[int]]:
    """The cells as text, and their row numbers."""
    with (
        source.reading("xlsx"),
        warnings.catch_warnings(action="ignore"),
    ):  # about styles, which we skip
        sheets = _open(source).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # the declared ones are often wrong
        sheets = [
            sheet
            for sheet in sheets
            if any(
                value is not None
                for row in sheet.iter_rows(max_row=200, values_only=True)
                for value in row
            )
        ]
        if not sheets:
            raise source.error("every worksheet is empty.")
        rows, lines, total = [], [], 0
        sheet = sheets[
            choose_layer(source, [sheet.title for sheet in sheets], wanted, "worksheets")
        ]
        for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
            total += len(row)
            limits.check_limit(
                total, limits.MOST_CELLS, f"The number of cells so far in {source.name}"
            )
            limits.check_limit(line, MOST_ROWS, f"The number of rows in {source.name}")
            if row:
                rows.append([_text(value) for value in row])
                lines.append(line)
    width = max(max((k + 1 for k, cell in enumerate(row) if cell), default=0) for row in rows)
    limits.check_limit(
        width * len(rows), limits.MOST_CELLS, f"The number of cells in {source.name}"
    )
    return [row[:width] + [""] * (width - len(row)) for row in rows], lines


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip()


def workbook_bytes(sheets: Mapping[str, Iterable[Iterable[Any]]]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    tables = {title: [list(row) for row in rows] for title, rows in sheets.items()}
    for rows in tables.values():
        limits.check_limit(len(rows), MOST_ROWS, "The number of rows", "Write CSV instead.")
        for value in (value for row in rows for value in row if isinstance(value, str)):
            if ILLEGAL_CHARACTERS_RE.search(value) or len(value) > 32_000:
                raise InputError(
                    f"A worksheet cannot hold the text {quote(value)}. Write JSON instead."
                )
    book = openpyxl.Workbook(write_only=True)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for row in rows:
            for k, value in enumerate(row):
                if isinstance(value, str):
                    # The cell's type stops formulas, so only text that reading would change is
                    # guarded.
                    row[k] = WriteOnlyCell(
                        sheet,
                        value
                        if value.startswith(("=", "+", "@")) and value == value.strip()
                        else cells.guard(value),
                    )
                    row[k].data_type = "s"
                elif isinstance(value, float) and math.isfinite(value):
                    row[k] = WriteOnlyCell(sheet, repr(value))  # openpyxl would round to 16 digits
                    row[k].data_type = "n"
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
