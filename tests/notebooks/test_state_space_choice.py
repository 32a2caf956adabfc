"""From Lowestoft files to the state-space model, as the assessment notebook calls it."""

from pathlib import Path

import pytest
import yaml
from pydantic import ValidationError

import menhaden as mh
from menhaden.inputs import assessment
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.formats.lowestoft_stock import read_lowestoft_stock
from menhaden.pipeline.stock_files import params_text, write_tables
from sections import assessment as show

SOURCE = Path(__file__).resolve().parents[3] / "shared/reference/assessments/more/sam/GOMcod"


@pytest.mark.skipif(not SOURCE.exists(), reason="needs the official assessments")
def test_an_import_chooses_the_model(tmp_path):
    imported = read_lowestoft_stock(SOURCE)
    write_tables(imported, tmp_path / "cod")
    values = yaml.safe_load(params_text(imported)) | {"title": "Cod"}
    p = assessment.Params(**values)
    fit = mh.fit_stock(assessment.load(DataFolder(tmp_path / "cod"), p, 2016).stock(), **p.fitting)
    assert fit.history["ssb"][2016] == pytest.approx(2709, rel=0.01)  # SAM's
    assert "state-space" in show.model_in_words(fit)
    with pytest.raises(ValidationError, match="Cach"):
        assessment.Params(**values | {"state_space": {"at_age": {"Cach": {}}}})
