"""Reading a million simulated tows from a workbook, against the same tows as CSV.

Run with ``make bench BENCH=files``. Writing the workbook takes a minute. The two take turns, and
the median of the rounds' ratios of CPU time is judged, since a shared machine's speed drifts.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from openpyxl import Workbook
from python_calamine import load_workbook

from menhaden.inputs.files.table import Column, read_table

TOWS, ROUNDS, MOST_RATIO = 1_000_000, 5, 3
COLUMNS = [
    *(Column("tow", "text"), Column("date", "date"), Column("station", "text")),
    *(Column("temperature"), Column("salinity"), Column("count")),
]


def simulated(n):
    rng = np.random.default_rng(1)
    days = pd.Timestamp("1990-01-01") + pd.to_timedelta(np.sort(rng.integers(9000, size=n)), "D")
    values = (
        np.arange(n) + 1,
        days.date,
        rng.choice([f"S{station}" for station in range(40)], n),
        rng.normal(15, 4, n).round(1),
        rng.normal(30, 2, n).round(2),
        rng.negative_binomial(0.2, 0.05, n),
    )
    return pd.DataFrame({column.name: x for column, x in zip(COLUMNS, values, strict=True)})


def write_workbook(tows, path):
    """With its size declared, as a spreadsheet saves it."""
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.calculate_dimension = lambda: f"A1:F{len(tows) + 1}"
    sheet.append(list(tows))
    for row in tows.itertuples(index=False):
        sheet.append(row)
    book.save(path)


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def one_round(text, book):
    quick = seconds(lambda: read_table(text, COLUMNS))
    slow = seconds(lambda: read_table(book, COLUMNS))
    floor = seconds(lambda: load_workbook(book).get_sheet_by_index(0))
    print(f".xlsx {slow:.1f} s (calamine {floor:.1f}), CSV {quick:.1f} s: {slow / quick:.2f} times")
    return slow / quick


def main(n=TOWS):
    tows = simulated(n)
    with tempfile.TemporaryDirectory() as folder:
        text, book = Path(folder, "tows.csv"), Path(folder, "tows.xlsx")
        tows.to_csv(text, index=False)
        write_workbook(tows, book)
        pd.testing.assert_frame_equal(read_table(book, COLUMNS), read_table(text, COLUMNS))
        ratio = np.median([one_round(text, book) for _ in range(ROUNDS)])
    met = ratio <= MOST_RATIO
    print(f"{n:,} tows: {ratio:.2f} times (at most {MOST_RATIO}: {'met' if met else 'MISSED'})")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
