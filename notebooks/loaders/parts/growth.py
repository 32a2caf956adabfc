"""Where size at age comes from: curves already fitted by year, or the measured fish."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from menhaden.loaders import Column, DataFolder

_YEAR = Column("year", "integer")
_GROWTH = (_YEAR, Column("linf_mm", positive=True), Column("k", positive=True), Column("t0"))
_WEIGHT_LENGTH = (
    _YEAR,
    Column("ln_a", minimum=-30, maximum=0),
    Column("b", minimum=1, maximum=5),
    Column("mse", minimum=0, maximum=1),
)
_SAMPLES = (
    _YEAR,
    Column("month", "integer", blank=True, minimum=0, maximum=12),
    Column("age", "integer", blank=True, minimum=0),
    Column("fork_length_mm", blank=True, minimum=0),
    Column("weight_g", blank=True, minimum=0),
)


@dataclass(frozen=True, eq=False)
class GrowthFiles:
    """Each is None where its file is absent, or has no row early enough.

    Attributes:
        length_at_age: ``linf_mm``, ``k`` and ``t0`` by year.
        weight_at_length: ``ln_a``, ``b`` and ``mse`` by year.
        samples: A row for each fish measured.
    """

    length_at_age: pd.DataFrame | None
    weight_at_length: pd.DataFrame | None
    samples: pd.DataFrame | None

    def check_covers(self, folder: DataFolder, years: pd.Index) -> None:
        """Each curve needs a source in at least one of ``years``."""
        if self.samples is not None and self.samples["year"].isin(years).any():
            return
        tables = {"growth": self.length_at_age, "weight_length": self.weight_at_length}
        for stem, table in tables.items():
            if table is None or not table.index.isin(years).any():
                folder.problem(
                    stem,
                    f"is needed for some year from {years[0]} to {years[-1]}, as port_samples.csv "
                    "has no fish from those years. Supply either.",
                )


def read_growth_files(folder: DataFolder, last_year: int) -> GrowthFiles:
    """The port samples and the two tables of curves, which are needed only without samples."""
    required = folder.find("port_samples") is None
    samples = folder.table("port_samples", _SAMPLES, required=False)
    if samples is not None:
        samples = samples[samples["year"] <= last_year]

    def by_year(stem: str, columns: Sequence[Column]) -> pd.DataFrame | None:
        table = folder.table(stem, columns, key=("year",), required=required)
        return _if_any(None if table is None else table.set_index("year").loc[:last_year])

    return GrowthFiles(
        by_year("growth", _GROWTH), by_year("weight_length", _WEIGHT_LENGTH), _if_any(samples)
    )


def _if_any(frame: pd.DataFrame | None) -> pd.DataFrame | None:
    return None if frame is None or frame.empty else frame
