"""The Narragansett Bay bulletin, from papermill to HTML."""

import re
import shutil
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from building import build
from in_process import run_notebook
from menhaden import Check, Report, Unfitted, fit_depletion
from menhaden.inputs.loading import load_report
from menhaden.models.depletion.bootstrap import bootstrap_depletion
from menhaden.models.depletion.cap import Cap
from menhaden.models.depletion.movement import movement_series
from sections.narragansett import bulletin
from sections.narragansett.disclosure import Disclosure
from support import ROOT, reference

PAGE = "narragansett"
ONLY = ("--only", PAGE, "--set", "bootstrap=40")


@cache
def example(*settings, data=ROOT / "data"):
    """The 2007 inputs and their fit, below the notebook."""
    loaded = load_report(PAGE, 2007, data, ROOT / "params", [f"{PAGE}.{s}" for s in settings])
    season, params = loaded.data, loaded.params
    movement = movement_series(params.windows, season.days)
    return loaded, fit_depletion(season.catch, season.flights, movement, 0.9992, cpue=season.cpue)


@pytest.fixture(scope="module")
def secret(tmp_path_factory):
    """A confidential build. Its landings are made irregular, so that a search can find them."""
    folder = tmp_path_factory.mktemp("secret")
    path = shutil.copytree(ROOT / "data" / PAGE, folder / "data" / PAGE) / "2007/landings.csv"
    landings = pd.read_csv(path)
    landings["landings_lb"] += np.random.default_rng(1).integers(1, 4000, len(landings))
    landings["vessel"] = landings["vessel"].map({"A": "Seiner Alpha", "B": "Seiner Beta"})
    landings.to_csv(path, index=False)
    built = build(
        folder, 2007, *ONLY, "--data", folder / "data", "--set", f"{PAGE}.confidential=true"
    )
    assert built.returncode == 0, built.stderr
    return built, landings, example(data=folder / "data")[1]


def test_published_results_hold_and_owe_nothing_to_the_example(secret):
    built, _, fit = secret
    published = pd.read_csv(ROOT / "params/published/narragansett.csv", index_col="id")
    ours = built.reproduction["recomputed"]
    scored = published[published["kind"] != "compare"]
    assert len(scored) == 7
    assert ((ours - scored["published"]).abs()[scored.index] <= scored["tolerance"]).all()
    data = example()[0].data
    movement = pd.Series(fit.season.movement, data.days)
    real = fit_depletion(data.rebuilt_catch, data.quoted_flights, movement, 0.9992)
    assert ours["narragansett.exploitable_biomass"] == pytest.approx(real.exploitable_biomass)
    errors = bootstrap_depletion(real, 40, seed=2007).summary()["se"]
    assert ours["narragansett.spotter_q_se"] == pytest.approx(errors["q"])
    assert ours["narragansett.harvest_se"] == pytest.approx(
        7.082 / 12.392 * errors["exploitable_biomass"], rel=1e-3
    )
    table_2 = ours[published.index[published["source"] == "Table 2"]]
    assert all("cpue_q" in name for name in table_2.index[table_2.isna()])
    assert built.record(PAGE)["summary"]["status"].startswith("Simulated example. Near the cap")
    assert "Real flights, rebuilt landings" in built.text(PAGE)


def files_that_leak(built, landings, fit):
    """The output files that hold a landing, a sum or rate of landings, or a day's fitted stock."""
    daily = landings.groupby("date")[["landings_lb", "sets"]].sum()
    pounds = daily["landings_lb"].set_axis(pd.to_datetime(daily.index))
    private = [landings["landings_lb"], pounds, pounds.cumsum(), pounds.resample("W").sum()]
    private += [daily["landings_lb"] / daily["sets"]]
    private += [1e6 * fit.biomass[1:], 1e6 * fit.expected_index[1:]]
    private = np.concatenate([np.concatenate(private) / unit for unit in (1, 1e3, 1e6)])
    leaking = set()
    for path in filter(Path.is_file, built.folder.rglob("*")):
        text = re.sub(r"base64,[\w+/=]+", "", path.read_text(encoding="utf-8"))
        text += "" if path.suffix == ".csv" else text.replace(",", "")
        found = set(re.findall(r"(?<![\w.])\d+(?:\.\d+)?(?!\w)", text))
        # A match on fewer than five digits would be chance, among so many numbers.
        exact = np.array([float(x) for x in found if len(x.replace(".", "").strip("0")) >= 5])
        if "Seiner" in text or np.isclose(exact[:, None], private, rtol=1e-6, atol=0).any():
            leaking.add(path.name)
    return leaking


def test_no_output_file_holds_confidential_landings(secret):
    built, landings, fit = secret
    assert {p.suffix for p in built.folder.rglob("*.*")} >= {".html", ".csv", ".json", ".ipynb"}
    assert not files_that_leak(built, landings, fit)
    assert f"{fit.season.catch.sum():.2f} million" not in built.text(PAGE)
    assert not {"daily_biomass", "residuals"} & set(built.tables(PAGE))


def test_a_confidential_figure_carries_only_what_the_page_publishes(tmp_path):
    with mock.patch.object(Report, "figure", autospec=True, side_effect=Report.figure) as shown:
        run = run_notebook(PAGE, 2007, tmp_path, "bootstrap=20", f"{PAGE}.confidential=true")
    figures = {call.args[1]: call.args[2] for call in shown.call_args_list}
    for name in ("movement", "spotter_index", "landings", "quoted_index", "last_day"):
        assert (figures[name].data, figures[name].alt) == (None, "")
    profile = figures["profile"].data.dropna()
    assert profile.equals(profile.map(lambda x: float(f"{x:.3g}")))
    assert "residuals" not in figures
    assert len(figures["spotter_index"].axes[0].lines[0].get_xdata()) < len(run["data"].days) / 6


def test_working_back_gives_landings_only_to_the_stated_step(secret):
    built, _, fit = secret
    allowable = built.table(PAGE, "limits", index_col=0).at[
        "Policy", "Allowable harvest (million lb)"
    ]
    shares = built.table(PAGE, "landings", index_col=0, parse_dates=True).iloc[:, 0]
    true = pd.Series(fit.season.catch, fit.season.days).cumsum()[shares.index]
    assert (shares % 5 == 0).all()
    assert np.diff(shares.index).min() >= pd.Timedelta(days=7)
    assert (shares / 100 - true / allowable).between(-0.001, 0.051).all()
    curve = built.table(PAGE, "spotter_index", index_col=0, parse_dates=True)["Fitted"].dropna()
    steps = curve / (0.05 * allowable * fit.q)
    assert curve.index.equals(shares.index)
    assert steps.to_numpy() == pytest.approx(steps.round().to_numpy(), abs=0.06)


def test_a_bulletin_sees_nothing_later(tmp_path):
    cut = shutil.copytree(ROOT / "data" / PAGE, tmp_path / "cut" / PAGE)
    for path in set(cut.glob("2007/*.csv")) - {cut / "2007/trawl_lengths.csv"}:
        pd.read_csv(path, dtype=str).query("date <= '2007-07-13'").to_csv(path, index=False)
    (whole, _), (short, fit) = (
        example("as_of=2007-07-13"),
        example("as_of=2007-07-13", data=cut.parent),
    )
    for name, value in vars(whole.data).items():
        other = getattr(short.data, name)
        assert value.equals(other) if hasattr(value, "equals") else value == other, name

    built = run_notebook(PAGE, 2007, tmp_path, "bootstrap=40", f"{PAGE}.as_of=2007-07-13")
    daily = built.table(PAGE, "daily_biomass", index_col=0)
    assert daily["Biomass"].to_numpy() == pytest.approx(fit.biomass.to_numpy())
    # This build is not confidential, so the search for leaks must find them.
    landings = pd.read_csv(cut / "2007/landings.csv")
    assert "daily_biomass.csv" in files_that_leak(built, landings, fit)
    assert "true value 12.4" in built.text(PAGE)
    assert example("as_of=2007-06-06")[0].data.truth["exploitable_biomass"] == 4.518
    assert "Open: " in built.record(PAGE)["summary"]["status"]
    assert "As it stood on 13 July 2007" in built.text(PAGE)
    written = b"".join(built.tables(PAGE).values()).decode()
    assert max(re.findall(r"2007-\d\d-\d\d", written)) == "2007-07-13"


@pytest.mark.parametrize(("flights", "why"), [(3, "too few flights"), (12, "q runs to zero")])
def test_a_new_season_with_no_scale_gets_no_cap(tmp_path, flights, why):
    season, days = tmp_path / "data" / PAGE / "2008", pd.date_range("2008-06-02", periods=flights)
    season.mkdir(parents=True)
    index = 3 + 0.4 * (np.arange(flights) % 2)
    pd.DataFrame({"date": days, "spotter_million_lb": index}).to_csv(
        season / "flights.csv", index=False
    )
    pd.DataFrame({"date": days, "landings_lb": 50000}).to_csv(season / "landings.csv", index=False)
    run = run_notebook(PAGE, 2008, tmp_path, data=tmp_path / "data")
    record = run.record()
    assert record["summary"]["status"] == "No cap can be estimated"
    assert why in record["summary"]["text"][0]
    assert record["simulated"] == "none"
    assert "limits" not in run.tables()
    assert not re.search(r"\b(nan|inf|not defined)\b", run.text())


def test_edited_assumptions_reach_the_first_screen_and_stand_the_comparison_down(tmp_path):
    windows = [
        {"direction": "in", "start": "2007-06-07", "end": "2007-06-16"},
        {"direction": "in", "start": "2007-07-04", "end": "2007-07-04"},
    ]
    changes = {"windows": windows, "model.q_prior": {"median": 0.75, "cv": 0.1}}
    edit = {"p = report.assume()": f"p = report.assume({changes})"}
    run = run_notebook(PAGE, 2007, tmp_path, "bootstrap=20", edit=edit)
    text = " ".join(run.record()["summary"]["text"])
    assert "lean on a prior for q, with median 0.75" in text
    assert "on 1 day after the peak" in text
    assert run.reproduction.at[f"{PAGE}.spotter_q", "verdict"] == "not applicable"


@pytest.mark.parametrize(
    ("landed", "sound", "status", "tone"),
    [
        (3, True, "Open: 47%", "good"),
        (3, False, "Open: 47%", "caution"),
        (6, True, "Near the cap: 94%", "caution"),
        (7, True, "Cap reached: 110%", "bad"),
    ],
)
def test_the_first_screen(landed, sound, status, tone):
    loaded, fit = example()
    cap, spread = Cap(0.5, fit.exploitable_biomass, landed), bootstrap_depletion(fit, 40, seed=1)
    public = Disclosure(False, 0.05, 0.5)
    screen = bulletin.with_cap(cap, spread, loaded.params, public, sound=sound, example=False)
    assert screen["status"].startswith(status)
    assert screen["tone"] == tone


def test_the_one_instruction_agrees_with_the_chance_that_the_cap_is_passed():
    loaded, fit = example()
    wide, public = (
        bootstrap_depletion(fit, 100, seed=1, window_days=3),
        Disclosure(False, 0.05, 0.5),
    )
    weekly, said = loaded.params.fleet.weekly_limit, set()
    for landed in np.arange(2, 7, 0.25):
        cap = Cap(0.5, fit.exploitable_biomass, landed)
        screen = bulletin.with_cap(cap, wide, loaded.params, public, sound=True, example=False)
        weeks, stop = float(screen["numbers"][-1].value), screen["status"].endswith("Stop fishing")
        now, later = (
            Cap(0.5, 1, landed + weekly * w).chance_passed(wide.replicates)
            for w in (weeks, weeks + 0.1)
        )
        assert stop == (weeks == 0)
        assert (stop or now < 0.25) and later >= 0.25
        said.add(stop)
    assert said == {True, False}


def squid(tmp_path, *settings):
    """A real season of catch and effort with no flights: Falkland squid, 1990."""
    season = tmp_path / "data" / PAGE / "1990"
    season.mkdir(parents=True)
    shutil.copy(reference("depletion/falklands_squid.csv"), season / "landings.csv")
    window = "windows=[{direction: in, start: 1990-03-07, end: 1990-03-11}]"
    given = ("season.opens=01-01", "model.survival_growth=1", window, *settings)
    settings = [f"{PAGE}.{each}" for each in given]
    return run_notebook(PAGE, 1990, tmp_path, "bootstrap=20", *settings, data=tmp_path / "data")


def test_the_squid_season_gives_its_known_answers_and_a_possible_rate(tmp_path):
    run = squid(tmp_path)
    fit, record = run["fit"], run.record()
    assert (fit.initial_biomass, fit.recruitment) == pytest.approx((134.134, 8.063), abs=1e-3)
    closed = run.table("closed_population").iloc[-1]
    assert [closed["Leslie"], closed["DeLury"]] == pytest.approx([98.41, 93.52], abs=0.01)
    assert not fit.holds("exploitation_possible")
    numbers = {key["label"]: key["value"] for key in record["summary"]["numbers"]}
    assert numbers["Exploitation rate"] == "85%"  # 148.8 of 134.134 + 5 x 8.063
    assert not re.search(r"111%|Spotter|\b(nan|inf|not defined)\b", run.text())


def test_a_confidential_season_without_flights_withholds_its_catch_rates(tmp_path):
    run = squid(tmp_path, "confidential=true")
    assert run["fit"].initial_biomass == pytest.approx(134.134, abs=1e-3)
    assert run["fit"].expected_index.max() < 1.5  # relative, so q gives no catch per set
    assert not {"catch_rates", "residuals", "daily_biomass"} & set(run.tables())


def test_an_old_flight_and_unset_windows_fail_their_checks(tmp_path):
    settings = f"{PAGE}.as_of=2007-09-10", f"{PAGE}.windows=null"
    fit = run_notebook(PAGE, 2007, tmp_path, "bootstrap=20", *settings)["fit"]
    assert not fit.holds("recent_observation")
    assert not fit.holds("windows_set")


def test_the_reason_for_no_fit_does_not_depend_on_the_order_of_its_checks():
    checks = Check("Flown", True, "Twelve flights."), Check("Fitted", False, "No landings.")
    assert bulletin.why_no_biomass(Unfitted(checks)) == "No landings."
    assert bulletin.why_no_biomass(Unfitted(checks[::-1])) == "No landings."
