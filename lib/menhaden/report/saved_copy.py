"""The copy of a CSV file that a reader saves from a page, which must make sense on its own.

The page carries it, since a browser keeps the name of any file that it takes from a folder.
"""

from collections.abc import Hashable, Mapping
from typing import Any
from urllib.parse import quote

import pandas as pd

from menhaden.report.caption import Caption
from menhaden.report.csv_file import csv_text
from menhaden.report.record import Record
from menhaden.report.tables import frame_csv, heading_of

_MOST_CELLS = 5000  # More would swell the page, and are for programs to read.
_SIMULATED = "SIMULATED DATA. These describe no real stock, and must not be used for management."
_TERMS: dict[Hashable, str] = {
    "ssb": "Spawning stock",
    "f": "Fishing mortality F (per year)",
    "recruits": "Young fish that join the stock",
    "ssb_ratio": "Spawning stock ÷ its threshold",
    "f_ratio": "F ÷ its threshold",
}


def saved_copy(
    record: Record, caption: Caption, frame: pd.DataFrame, labels: Mapping[Any, str], axes: str
) -> dict[str, str] | None:
    """The ``name`` and ``url`` of a file that has its source, caption and key above the table."""
    if caption.link is None or frame.size > _MOST_CELLS:
        return None
    headings = {name: heading_of(name, _TERMS | dict(labels)) for name in frame.columns}
    notes = [
        f"{record.title or record.page}, report of {record.year}. {record.vintage}".strip(),
        _SIMULATED * caption.simulated,
        caption.text,
        axes and f"The figure shows: {axes}",
        frame.columns.name and f"There is a column for each {frame.columns.name}.",
        *(f"Column {name}: {heading}" for name, heading in headings.items() if heading),
    ]
    text = csv_text([*([note] for note in notes if note), []]) + frame_csv(frame)
    mark = "_SIMULATED" * caption.simulated
    return {
        "name": f"{record.page}_{record.year}_{caption.name}{mark}.csv",
        # Without the byte-order mark, Excel does not read UTF-8.
        "url": "data:text/csv;charset=utf-8," + quote(text.encode("utf-8-sig"), safe=","),
    }
