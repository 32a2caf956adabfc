"""Menhaden stock-assessment models and reports.

The names in ``__all__`` are the public API. They load on first use, so that the command line
starts without importing the scientific stack.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "InputError": "errors",
    "ModelError": "errors",
    "Report": "report.page",
    "fit_depletion": "models.depletion",
    "fit_index": "models.survey_index",
    "fit_production": "models.production",
    "fit_recruitment": "models.recruitment",
    "friedman": "models.friedman",
    "murphy_vpa": "models.vpa",
    "per_recruit": "models.per_recruit",
    "read_catch_at_age": "inputs.catch_at_age",
    "read_lowestoft": "inputs.lowestoft",
    "separable_vpa": "models.separable_vpa",
    "write_lowestoft": "inputs.lowestoft",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'menhaden' has no attribute {name!r}")
    return getattr(import_module(f"menhaden.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
