"""What a reader is shown of a production fit, and that a failed one gives no advice."""

from dataclasses import replace

import pytest

from menhaden import Verdict, fit_production
from menhaden.models.production.prodfit import fit_prodfit
from menhaden.models.result import Check
from menhaden.plots import production as plots
from production_stocks import simulate
from sections.stocks import production_tables as shown

STOCK = simulate(cv=0.1, seed=1).loc[:1988]  # ends at the height of the fishing


@pytest.fixture(scope="module")
def fit():
    return fit_production(STOCK["catch"], STOCK["index"], 0.8, q=0.004)


@pytest.fixture(scope="module")
def boot(fit):
    return fit.bootstrap(100)


def test_a_sound_fit_gives_its_verdict_and_risks(fit, boot):
    row = Verdict.of_production(fit, boot, 0.5).row
    assert (row["year"], row["overfishing"], row["depleted"]) == (1988, True, True)
    assert row["biomass_ratio"] == pytest.approx(STOCK["end"].iloc[-1] / 500, 0.15)
    text = shown.status_text(fit, boot, "t")
    assert "F was above FMSY is more than 99%" in text
    assert "understates" not in text
    wide = replace(fit, msy_range=(280.0, 950.0))
    assert "an MSY from about 280 to 950" in shown.status_text(wide, boot, "t")


def test_a_weakly_bounded_msy_is_not_given_its_bootstrap_interval(fit, boot):
    text = shown.brief_text(fit, boot, "t")
    assert "80% interval" in text
    assert "It finds overfishing and a depleted stock in 1988" in text
    for ends, side in (((0.9, 2.1), "above"), ((0.4, 1.1), "below")):
        weak = replace(fit, msy_range=tuple(end * fit.msy for end in ends))
        text = shown.brief_text(weak, boot, "t")
        assert f"barely limit it from {side}:" in text
        assert "80% interval" not in text


@pytest.mark.parametrize("which", [0, 1])
def test_a_failed_fit_or_bootstrap_gives_no_advice(fit, boot, which):
    pair = [fit, boot]
    pair[which] = replace(pair[which], checks=(Check("It holds", False, "", ""),))
    row, text = Verdict.of_production(*pair).row, shown.status_text(*pair, "t")
    assert {key for key, value in row.items() if value is not None} == {"year", "basis", "failed"}
    assert "failed 1 check" in text
    assert "no advice" in text
    assert "MSY" not in text


def test_tables_mark_fixed_parameters_and_count_failures(fit, boot):
    table = shown.estimates_table(fit, boot, "t")
    assert table.loc["Catchability q"].tolist() == ["0.00400", "fixed"]
    assert not table.index.str.contains("Effort").any()
    assert "f0.1 (days)" in shown.estimates_table(fit, boot, "t", "days").index
    assert "107 bootstrap replicates, of which 7 failed" in shown.bootstrap_text(
        replace(boot, failed=7)
    )
    assert shown.optima_table(fit, "t").loc[1, "MSY (t)"] == pytest.approx(fit.msy)


def test_figures_draw_the_estimates(fit, boot):
    curve = fit_prodfit(STOCK["catch"], STOCK["catch"] / STOCK["index"])
    assert plots.equilibrium_curves(curve, fit)["Logistic"].max() == pytest.approx(fit.msy, 1e-3)
    kobe = plots.plot_kobe(fit, boot)
    last = next(line for line in kobe.axes[0].lines if line.get_label() == "1988")
    assert last.get_xydata().tolist() == [[fit.b_ratio, fit.f_ratio]]
    curve, limit, estimate = plots.plot_profile(fit, "MSY").axes[0].lines
    inside = curve.get_xdata()[curve.get_ydata() <= limit.get_ydata()[0]]
    assert fit.msy_range[0] <= inside.min() <= inside.max() <= fit.msy_range[1]
    assert estimate.get_xydata().tolist() == [[fit.msy, 0]]
