"""Paths that tests share."""

from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def reference(relative):
    """A path to outside data with known answers; skips the test where they are absent."""
    path = ROOT.parent / "shared" / "reference" / relative
    if not path.exists():
        pytest.skip(f"outside reference data are not here: ../shared/reference/{relative}")
    return path
