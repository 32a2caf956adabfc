"""What a report's loader, ``notebooks/loaders/NAME.py``, is written with. All of it is public."""

from menhaden.errors import NothingToReportError
from menhaden.inputs.files.catch_at_age import age_of
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.table import Column
from menhaden.inputs.formats.aspic import AspicInput, load_aspic
from menhaden.inputs.hints import suggest
from menhaden.inputs.params.schema import ReportParams, Section, Share, Year
from menhaden.models.depletion.daily import FurtherIndex
from menhaden.models.depletion.movement import check_windows
from menhaden.models.numerics.month_day import parse_month_day

__all__ = [
    "AspicInput",
    "Column",
    "DataFolder",
    "FurtherIndex",
    "NothingToReportError",
    "ReportParams",
    "Section",
    "Share",
    "Year",
    "age_of",
    "check_windows",
    "load_aspic",
    "parse_month_day",
    "suggest",
]
