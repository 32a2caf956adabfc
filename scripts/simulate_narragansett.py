"""Write the simulated 2007 Narragansett Bay season, and the landings rebuilt from Gibson (2007).

    python scripts/simulate_narragansett.py [FOLDER]

The stock follows the paper's Table 2, under the landings and windows in
params/published/narragansett.yml. The paper gives no daily data, so the noise is invented.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from menhaden.inputs.printed import read_printed
from menhaden.models.depletion.movement import movement_series

ROOT = Path(__file__).resolve().parents[1]
SEED = 2007
# On the log scale. CPUE has twice the spotter's variance, which is what its half weight assumes.
SPOTTER_SD = 0.12
CPUE_SD = SPOTTER_SD * 2**0.5
FEMALES, AUTUMN = 0.06, -0.12  # how much heavier at the same length
SECOND_VESSEL = pd.Timestamp("2007-07-03")
# When the paper says that the Point Judith trap caught fish, with an invented daily catch in lb.
TRAP_PULSES = (
    ("2007-04-26", "2007-05-22", 9000),
    ("2007-06-06", "2007-06-13", 12000),
    ("2007-07-16", "2007-07-20", 14000),
    ("2007-08-25", "2007-08-28", 8000),
)


def flights(paper, biomass, rng):
    """Monday, Wednesday and Friday while the fleet fishes, and then Wednesdays."""
    days = biomass.index
    fishing = days <= paper.catch[paper.catch > 0].index[-1]
    flown = biomass[(days.day_of_week == 2) | (fishing & days.day_of_week.isin([0, 4]))]
    return paper.q * flown * rng.lognormal(0, SPOTTER_SD, len(flown))


def landings(paper, biomass, rng):
    """The rebuilt catch by vessel, with the sets that it took at Table 2's catch rate.

    The paper gives that rate no unit. It is read as 1,000 lb a set for each million lb present.
    """
    rows = []
    for day, catch in paper.catch[paper.catch > 0].items():
        vessels = "AB" if day >= SECOND_VESSEL else "A"
        per_set = 1e3 * paper.cpue_q * biomass[day] * rng.lognormal(0, CPUE_SD)
        pounds = round(1e6 * catch / len(vessels))
        sets = np.array_split(range(max(round(1e6 * catch / per_set), len(vessels))), len(vessels))
        rows += [(day, name, pounds, len(own)) for name, own in zip(vessels, sets, strict=True)]
    return pd.DataFrame(rows, columns=["date", "vessel", "landings_lb", "sets"])


def traps(rng):
    """A few fish on most days, and many during each pulse."""
    usual = pd.Series(300.0, pd.date_range("2007-04-20", "2007-08-31", name="date"))
    for first, last, pounds in TRAP_PULSES:
        usual[first:last] = pounds
    catch = (usual * rng.lognormal(0, 0.35, len(usual))).round(-1).astype(int)
    return catch[(usual > 300) | (rng.random(len(usual)) < 0.6)].rename("catch_lb").reset_index()


def fish_samples(rng):
    """6,800 fish near 282 mm and 400 g. Females are heavier, and autumn fish lighter."""
    summer = pd.date_range("2007-05-21", "2007-08-03", freq="B")[::2]
    autumn = pd.date_range("2007-09-12", periods=6, freq="7D")
    days = summer.append(autumn)
    sample = np.repeat(np.arange(len(days)), 200)
    length = rng.normal(282, 4, len(days))[sample] + rng.normal(0, 14, len(sample))
    female = rng.random(len(sample)) < 0.5
    condition = (rng.normal(0, 0.02, len(days)) + np.log(1 + AUTUMN) * days.isin(autumn))[sample]
    condition += np.log(1 + FEMALES) * (female - 0.5) + rng.normal(0, 0.06, len(sample))
    return pd.DataFrame(
        {
            "date": days[sample],
            "length_mm": length.round().astype(int),
            "weight_g": (405 * (length / 282) ** 3 * np.exp(condition)).round().astype(int),
            "sex": np.where(female, "F", "M"),
        }
    )


def truth(paper):
    """What the report estimates. Each value holds from its date on."""
    movement = movement_series(paper.windows, paper.catch.index)
    arrived = (movement > 0).cumsum().drop_duplicates()
    exploitable = (paper.initial_index + paper.recruitment_index * arrived) / paper.q
    fixed = {"q": paper.q, "condition_by_sex": FEMALES, "condition_by_season": AUTUMN}
    rows = [(movement.index[0], name, value) for name, value in fixed.items()]
    rows += [(day, "exploitable_biomass", round(value, 3)) for day, value in exploitable.items()]
    return pd.DataFrame(rows, columns=["date", "quantity", "value"])


def write_season(folder):
    """Write every generated file into ``folder``."""
    paper, rng = read_printed(ROOT / "params"), np.random.default_rng(SEED)
    biomass, rebuilt = paper.biomass(paper.catch), (1e6 * paper.catch).round().astype(int)
    files = {
        "flights": flights(paper, biomass, rng).round(2).rename("spotter_million_lb").reset_index(),
        "landings": landings(paper, biomass, rng),
        "traps": traps(rng),
        "fish_samples": fish_samples(rng),
        "rebuilt_landings": rebuilt[rebuilt > 0].rename("landings_lb").reset_index(),
        "simulated_truth": truth(paper),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in files.items():
        frame.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n", encoding="utf-8")


if __name__ == "__main__":
    write_season(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / "data/narragansett/2007")
