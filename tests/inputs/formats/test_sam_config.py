"""SAM's model.cfg as settings, and the fits that they give beside SAM's own."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from menhaden.errors import InputError
from menhaden.inputs import assessment
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.formats.imported import Imported, Observed
from menhaden.inputs.formats.lowestoft_stock import read_lowestoft_stock
from menhaden.inputs.formats.sam_config import SamConfig, set_state_space
from menhaden.models.state_space.choice import fit_stock
from menhaden.pipeline.stock_files import params_text, write_tables

SAM = Path(__file__).resolve().parents[4] / "shared/reference/assessments/more/sam"
OPTIONS = {
    "minAge": "1",
    "maxAge": "3",
    "keyLogFsta": "0 1 1\n-1 -1 -1",
    "corFlag": "0",
    "keyLogFpar": "-1 -1 -1\n0 1 -1",
    "keyVarF": "0 0 0\n-1 -1 -1",
    "keyVarLogN": "0 1 1",
    "keyVarObs": "0 0 0\n1 1 -1",
    "obsCorStruct": '"ID" "AR"',
    "keyCorObs": "NA NA\n0 -1",
    "fbarRange": "2 3",
}


def set_up(folder, **changes):
    text = "".join(f"${name}\n# About it\n{x}\n\n" for name, x in (OPTIONS | changes).items())
    (folder / "model.cfg").write_text(text, encoding="utf-8")
    stock = Imported("", biology={"m": pd.DataFrame(columns=[1, 2, 3])})
    stock.fleets, stock.indices = [Observed("Catch", None)], [Observed("Trawl", None)]
    config = SamConfig.beside(folder)
    assert config.oldest([1, 2, 3, 4]) == 3
    set_state_space(stock, config, ["Trawl"])
    return stock


def test_the_keys_become_groups(tmp_path):
    stock = set_up(tmp_path)
    assert stock.settings["state_space"]["at_age"] == {
        "Catch": {"f": [0, 1, 1], "f_sd": [0, 0, 0], "sd": [0, 0, 0], "f_correlated": False},
        "Trawl": {"q": [0, 1, -1], "sd": [1, 1, -1], "correlation": [0, -1]},
    }
    assert stock.settings["f"]["ages"] == [2, 3] and not stock.unused


@pytest.mark.parametrize("option", ["keyQpow", "corFlag", "fracMixObs", "somethingNew"])
def test_an_option_that_the_model_lacks_is_named(tmp_path, option):
    [note] = set_up(tmp_path, **{option: "1"}).unused
    assert option in note


@pytest.mark.parametrize("option", ["keyVarObs", "fbarRange", "minAge"])
def test_an_option_that_does_not_match_the_files_is_refused(tmp_path, option):
    with pytest.raises(InputError, match=option):
        set_up(tmp_path, **{option: "0"})


@pytest.mark.skipif(not SAM.exists(), reason="needs the official assessments")
@pytest.mark.parametrize("name", ["NScod", "CCGOMyt"])
def test_the_fit_is_that_of_sam(tmp_path, name):
    stock, folder = read_lowestoft_stock(SAM / name), tmp_path / name
    surveys = [index.name for index in stock.indices]
    set_state_space(stock, SamConfig.beside(SAM / name), surveys)
    write_tables(stock, folder)
    params = assessment.Params.model_validate(yaml.safe_load(params_text(stock)) | {"title": name})
    settings = type(params.state_space)(**stock.settings["state_space"]).settings
    fit = fit_stock(assessment.load(DataFolder(folder), params, 2100).stock(), state_space=settings)
    sam = pd.read_csv(SAM / name / "answer.csv", index_col="year")
    for x in ("ssb", "f"):
        assert (fit.history[x] / sam[x] - 1).abs().median() < 0.01
        errors = np.log(sam[f"{x}_high"] / sam[f"{x}_low"]) / 4  # SAM's are two errors each way.
        assert (fit.log_errors()[x] / errors).median() == pytest.approx(1, abs=0.03)
