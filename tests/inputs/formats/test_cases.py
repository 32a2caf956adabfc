"""What agencies' files really hold, each through to the stock that the model is given."""

import random
import re
import shutil
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import menhaden as mh
from menhaden.errors import InputError
from menhaden.inputs.formats.beaufort.run import Run
from menhaden.inputs.formats.lowestoft import read_lowestoft, write_lowestoft
from menhaden.inputs.loading import load_report
from menhaden.pipeline.new_stock import add_stock, read_source
from menhaden.pipeline.stock_files import _tables, params_text
from menhaden.workspace import Workspace
from pipeline.tiny import add_report
from support import reference

CASES = Path(__file__).parent / "cases"
CATCH, KG = (read_lowestoft(CASES / f"low_plain/{x}.dat") for x in ("cn", "cw"))
TONNES = (CATCH * KG).sum(axis="columns")


@pytest.fixture
def imported(tmp_path):
    root, names = tmp_path / "work", count()
    add_report(root, "cod")

    def load(source):
        name = f"s{next(names)}"
        add_stock(read_source(CASES / source), name, Workspace.at(root))
        found = load_report(name, 9999, root / "data", root / "params")
        return found.data.stock(), found.params

    return load


@pytest.fixture
def plain(tmp_path):
    return Path(shutil.copytree(CASES / "low_plain", tmp_path / "plain"))


def content(source):
    """All that is written of a stock but its notes and title."""
    stock = read_source(CASES / source)
    settings = [stock.settings | {"title": ""}, [x.settings for x in stock.fleets + stock.indices]]
    return settings, [table.to_csv() for table in _tables(stock).values()]


def catch_at_age(fleet):
    return fleet.shares * (fleet.total / np.nansum(fleet.shares * fleet.weight, axis=1))[:, None]


@pytest.mark.parametrize(
    ("case", "like"),
    [
        ("asap_link_minus2.dat", "asap_plain.dat"),
        ("low_flr_empty_results", "low_plain"),
        ("low_comment_on_line2", "low_plain"),
    ],
)
def test_these_read_as_the_plain_ones(case, like):
    assert content(case) == content(like)


def test_catch_before_the_records_is_the_runs_own(imported):
    stock, params = imported("bam_fished_before_records.rdat")
    assert_allclose(stock.fleets[1].total[[0, 3, 4]], [1606.59, 2037.879, 2038.0], rtol=1e-6)
    assert any("catch of b in 2001–2004" in note for note in params.notes.from_results)


def test_a_fleet_may_start_late(imported):
    stock, _ = imported("bam_fleet_starts_late.rdat")
    assert [*stock.years[stock.fleets[1].seen]] == [*range(2005, 2013)]


def test_the_first_years_mortality_is_no_new_catchability(imported):
    assert imported("bam_first_year_z.rdat")[0].indices[0].q_blocks == ()


@pytest.mark.parametrize(
    ("case", "cv"), [("plain", 0.3), ("weight_not_applied", 0.12), ("weight_not_listed", 0.6)]
)
def test_an_index_has_the_cv_that_the_run_used(case, cv):
    assert_allclose(read_source(CASES / f"bam_{case}.rdat").indices[0].totals["cv"], cv)


@pytest.mark.parametrize(
    ("column", "what"), [("L.a.pr", "catch of a"), ("SSB", "spawning stock"), ("N.age", "numbers")]
)
def test_one_year_that_does_not_come_back_is_named(tmp_path, column, what):
    text = (CASES / "bam_plain.rdat").read_text()
    assert not read_source(CASES / "bam_plain.rdat").unused
    third = rf"(`{column}`=(?:structure\()?c\((?:[^,]+,){{2}})([^,]+)"
    (tmp_path / "x").write_text(re.sub(third, lambda m: f"{m[1]}{1.2 * float(m[2])}", text))
    assert any(what in x and re.search("200[34]", x) for x in read_source(tmp_path / "x").unused)


@pytest.mark.parametrize(
    ("case", "fleets"),
    [
        ("low_plain", ["Catch"]),
        ("low_two_fleets", ["Fleet 1", "Fleet 2"]),
        ("low_landings_and_discards", ["Landings", "Discards"]),
    ],
)
def test_every_fish_is_counted_once(imported, case, fleets):
    stock, _ = imported(case)
    assert [fleet.name for fleet in stock.fleets] == fleets
    assert_allclose(sum(map(catch_at_age, stock.fleets)), CATCH, rtol=1e-6)


def test_catch_at_age_keeps_every_digit(imported, plain):
    write_lowestoft(CATCH * np.pi, plain / "cn.dat")
    assert_allclose(catch_at_age(imported(plain)[0].fleets[0]), CATCH * np.pi, rtol=1e-13)


def test_a_missing_cell_is_not_a_catch_of_zero(imported):
    [fleet] = imported("low_na_in_catch")[0].fleets
    assert np.argwhere(np.isnan(fleet.shares)).tolist() == [[3, 4]]
    assert_allclose(fleet.total, TONNES.mask(TONNES.index == 2004))


def test_ages_that_stop_short_for_years_end_in_a_plus_group(imported):
    stock, params = imported("low_plus_group_younger")
    assert [*stock.ages[stock.fleets[0].oldest]] == [8] * 16 + [6] * 14
    truth = pd.read_csv(CASES / "plus_group_truth.csv")
    fit = mh.fit_stock(stock, age_weighting=params.age_weighting)
    assert np.median(fit.history["ssb"] / truth["ssb"].to_numpy()) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("whole", [True, False])
def test_flrs_export_is_its_whole_catch_or_else_its_parts(imported, plain, whole):
    for stem in ("cn", "cw"):
        (plain / f"{stem}.dat").unlink()
    parts = {"LANUM": (2, 0.75 * CATCH), "DISNUM": (22, CATCH / 4), "CANUM": (25, CATCH)}
    parts |= {"WELAND": (3, KG), "WEDIS": (23, KG), "WECA": (26, KG)}
    for name, (kind, table) in parts.items():
        empty = kind > 24 and not whole
        write_lowestoft(
            table * (np.nan if empty else 1), file := plain / f"x-{name}.txt", kind=kind
        )
        file.write_text(file.read_text().replace("-1", "NA"))
    stock, _ = imported(plain)
    assert len(stock.fleets) == 2 - whole
    assert_allclose(sum(fleet.total for fleet in stock.fleets), TONNES)


def test_backups_and_files_that_are_not_needed_do_no_harm(plain):
    for name in ("cn.dat.bak", "cn - Copy.dat", "survey.dat~", "survey_old.dat", "survey (1).dat"):
        shutil.copy(plain / f"{re.match('[a-z]+', name)[0]}.dat", plain / name)
    write_lowestoft(CATCH / 4, plain / "dn.dat", kind=22)  # To SAM, cn.dat includes these.
    (plain / "conf.txt").write_text("# Saved\n\n$minAge\n# The least\n 1\n\n$maxAge\n 5\n")
    (plain / "harvest.dat").write_text("F\n1 12\n2001 2012\n1 5\n1\nx\n")
    assert content(plain) == content("low_plain")
    assert "harvest.dat, line 6" in " ".join(read_source(plain).unused)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(" ", ";"),
        lambda text: text.replace(" ", ",").replace("\n", ",,\r\n"),
        lambda text: text.replace(" ", "\xa0"),
        lambda text: re.sub(r"[^ \n]+", r'"\g<0>"', text).replace(" ", ","),
        lambda text: text.replace("2012\n", "2012 # years\n\n# A remark\n"),
        lambda text: re.sub(r"(?m)^[0-9]+\.[0-9]+ .*", r"\g<0> 7", text),
    ],
    ids=["semicolons", "padded", "hard spaces", "quoted", "comments", "spare column"],
)
def test_lowestoft_files_read_the_same_however_they_are_saved(plain, saved):
    for file in plain.iterdir():
        file.write_text(saved(file.read_text()), encoding="utf-8", newline="")
    assert content(plain) == content("low_plain")


def test_decimal_commas_are_not_taken_for_spare_columns(plain):
    (plain / "cw.dat").write_text((plain / "cw.dat").read_text().replace(".", ","))
    with pytest.raises(InputError, match=r"cw\.dat, line 6: has a comma in a number"):
        read_source(plain)


WORDS = ["", "0", "-1", "NA", "1e999", "9999", "x", "(", ")", ",", "\n", '"', "#", "0.5", "NULL"]


def damaged(text, rng):
    """With a word or a line changed, lost or repeated."""
    parts = re.split(r"([^\w.]+)", text) if rng.random() < 0.7 else text.splitlines(keepends=True)
    at = int(len(parts) * rng.random() ** 2)  # Headings come first, and matter most.
    parts[at] = rng.choice([rng.choice(WORDS), rng.choice(parts), 2 * parts[at], ""])
    return "".join(parts)


def fuzz(case, folder, seeds):
    """Whether each damaged copy was read. Any error but an ``InputError`` fails the test."""
    source = folder / case
    (shutil.copytree if (CASES / case).is_dir() else shutil.copy)(CASES / case, source)
    for seed in seeds:
        rng = random.Random(seed)
        file = rng.choice(sorted(source.iterdir())) if source.is_dir() else source
        file.write_text(damaged(sound := file.read_text(), rng))
        try:
            stock = read_source(source)
            yield bool(_tables(stock) and params_text(stock))
        except InputError:
            yield False
        file.write_text(sound)


@pytest.mark.parametrize("case", ["asap_plain.dat", "bam_plain.rdat", "low_two_fleets"])
def test_a_damaged_file_is_read_or_clearly_refused(tmp_path, case):
    assert set(fuzz(case, tmp_path, range(20))) == {True, False}


@pytest.mark.parametrize("name", ["GrayTriggerfish", "RedPorgy"])
def test_a_real_runs_estimates_give_back_its_results_through_the_written_stock(imported, name):
    file = reference(f"assessments/more/beaufort/rdat_{name}.RData")
    (stock, _), run = imported(file), Run(file)
    n, z, series = run.n.to_numpy(), run.z.to_numpy(), run.by_year
    assert_allclose(stock.m + run.f, z, atol=1e-4)
    ssb = stock.spawners(n, run.f.to_numpy()).sum(axis=1) / series["SSB"]
    assert_allclose(ssb[1:], ssb.iloc[-1], rtol=1e-4)
    # The fish killed, from the landings of each fleet in its own unit.
    killed = 0
    for fleet in stock.fleets:
        code = fleet.name.replace(" discards", ".D")
        curves = {x[6:]: f"sel.age${x}" for x in run.get("sel.age")}
        own = next(x for x in (code, code[:4], code[:3] + "s") if x in curves)
        each = run.at_age(curves[own], whole=False).to_numpy() * n * -np.expm1(-z) / z
        killed += fleet.total * each.sum(axis=1) / (each * fleet.weight).sum(axis=1).clip(1e-99)
    assert_allclose(killed, (run.f * n * -np.expm1(-z) / z).sum(axis="columns"), rtol=0.03)
