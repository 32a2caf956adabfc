"""From a data frame that R's saveRDS wrote to a grid. Nothing in the file is run."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from menhaden.errors import InputError
from menhaden.inputs.files.grid import Grid, check_shape, grid_of


def read_r_frame(raw: bytes, label: str) -> Grid:
    """The frame's names as row 1, and its rows beneath."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern R classes, which only add to a vector.
            names, columns = _parsed(raw)
    except Exception as error:  # rdata passes on whatever a damaged file happens to raise.
        raise InputError(
            f"{label}: this is not a data frame saved by saveRDS(), or it is damaged or cut "
            "short. In R, save the table alone with saveRDS() or write.csv()."
        ) from error
    check_shape(len(columns[0]), len(columns), label)
    return grid_of([np.array([names], dtype=object), np.column_stack(columns)], label)


def _parsed(raw: bytes) -> tuple[list[str], list[Any]]:
    import rdata  # Slow to import, and most files are text.

    def frame(columns: Any, attributes: Any) -> tuple[list[str], list[Any]]:
        if len(columns) != len(attributes["names"]):
            raise ValueError("Two columns have one name.")
        return list(map(str, columns)), list(map(_values, columns.values()))

    classes = dict(rdata.conversion.DEFAULT_CLASS_MAP)
    classes |= {"data.frame": frame, "Date": _days, "POSIXct": _times, "integer64": _long_integers}
    found = rdata.conversion.convert(
        rdata.parser.parse_data(raw, extension=".rds"),
        constructor_dict=classes,
        default_encoding="utf-8",
    )
    if not isinstance(found, tuple) or len({len(column) for column in found[1]}) != 1:
        raise ValueError("It is not a data frame.")
    return found


def _values(column: Any) -> Any:
    """A column of lists or a matrix has no single value in a row, so it is shown as such."""
    if isinstance(column, list) or np.ndim(column) != 1:
        return np.full(len(column), "(a list)", dtype=object)
    if isinstance(column, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(column), np.array(None), column.data.astype(object))
    return np.asarray(column, dtype=object)


def _moments(counts: Any, unit: str) -> Any:
    return pd.to_datetime(np.ma.filled(counts.astype(float), np.nan), unit=unit, utc=True)


def _days(days: Any, _: Any) -> Any:
    return _moments(days, "D").date


def _times(seconds: Any, attributes: Any) -> Any:
    """With no time zone, the day on which a time fell is not known, so it is no date."""
    times = _moments(seconds, "s")
    if zone := str(attributes.get("tzone", [""])[0]):
        return times.tz_convert(zone).tz_localize(None).floor("s").to_pydatetime()
    return times.strftime("%Y-%m-%d %H:%M UTC, with no zone")


def _long_integers(bits: Any, _: Any) -> Any:
    """The bit64 package keeps them in the bytes of doubles, and the lowest stands for NA."""
    return np.ma.masked_equal(np.asarray(bits, float).view(np.int64), np.iinfo(np.int64).min)
