"""Writes a table in the ways that people and their programs save one."""

import csv
import gzip
import io
import random
from dataclasses import dataclass
from datetime import date

from openpyxl import Workbook

DATES = {
    "iso": date.isoformat,
    "us": lambda day: f"{day.month}/{day.day}/{day.year}",
    "written": lambda day: f"{day:%B} {day.day}, {day.year}",
    "short": lambda day: f"{day:%d-%b-%y}",
    "excel": lambda day: str((day - date(1899, 12, 30)).days),
}


@dataclass(frozen=True)
class Form:
    suffix: str = ".csv"
    encoding: str = "utf-8"
    separator: str = ","
    line_end: str = "\n"
    decimal_comma: bool = False
    thousands: bool = False
    loud_header: bool = False
    title: bool = False
    blanks: bool = False
    totals: bool = False
    notes: bool = False
    shuffled: bool = False
    missing: str = ""
    dates: str = "iso"


def save(folder, header, rows, form):
    """Write rows of numbers, text, dates and None. The first column must not be an amount."""
    body = [list(row) for row in rows]
    if form.shuffled:
        random.Random(1).shuffle(body)
    if form.totals:
        sums = [
            sum(x for x in column if isinstance(x, float)) for column in zip(*rows, strict=True)
        ]
        body.append(["Total", *(total or "" for total in sums[1:])])
    lines = [[f" {name.upper()} " if form.loud_header else name for name in header], *body]
    if form.blanks:
        lines = [["", line[0], "", *line[1:], ""] for line in lines]
        lines.insert(2, [])
    if form.title:
        lines = [["Table 2.3. Bahía catch; by year, 1955–2000"], ["Year", 2007], [], *lines]
    if form.notes:
        lines += [["Source: port sampling, 2001"], [], ["The last year is preliminary."]]
    path = folder / f"table{form.suffix}"
    if form.suffix == ".xlsx":
        book = Workbook()
        for line in lines:
            book.active.append([_in_workbook(cell, form) for cell in line])
        book.save(path)
        return path
    text = io.StringIO()
    writer = csv.writer(text, delimiter=form.separator, lineterminator=form.line_end)
    writer.writerows([_text(cell, form) for cell in line] for line in lines)
    raw = text.getvalue().encode(form.encoding)
    path.write_bytes(gzip.compress(raw, mtime=0) if form.suffix.endswith(".gz") else raw)
    return path


def _in_workbook(cell, form):
    as_text = cell is None or (isinstance(cell, date) and form.dates != "iso")
    return _text(cell, form) if as_text else cell


def _text(cell, form):
    if isinstance(cell, float):
        text = f"{cell:,}" if form.thousands else repr(cell)
        return text.translate(str.maketrans(",.", ".,")) if form.decimal_comma else text
    if isinstance(cell, date):
        return DATES[form.dates](cell)
    return form.missing if cell is None else str(cell)
