"""What has changed since the last report, and why."""

from typing import Any

import numpy as np

import menhaden as mh
from menhaden.words import decimals_for, fixed, is_defined, listing, percent, span

from .. import options
from . import terms

LARGE = 0.2  # A change of this share goes on the first screen.


def step_names(bridge: Any) -> dict[str, str]:
    """Each step's heading."""
    names = {step: _cause(bridge, step) for step in bridge.steps.index[1:]}
    names = {step: name[0].upper() + name[1:] for step, name in names.items()}
    return {"stored": f"The {bridge.year} report"} | names


def steps_table(report: mh.Report, bridge: Any) -> dict[str, Any]:
    """The steps, as ``Report.table`` takes them."""
    columns = {
        "catch": f"Largest catch ({report.params.units.landings})",
        "catch_change": "Change in catch",
        "year": "Year",
        "ssb": terms.labels(report)["ssb"],
        "ssb_change": "Change in stock",
        "recruits": terms.labels(report)["recruits"],
    }
    shown = bridge.steps[list(columns)].rename(step_names(bridge)).rename_axis("Step")
    formats: dict[str, Any] = {"year": lambda year: f"{year:.0f}"}
    for name in ("catch", "ssb"):
        places = _places(bridge.steps[name].max())
        shown[name] = shown[name].round(places)
        shown[f"{name}_change"] = shown[name].diff()  # so that the printed figures add up
        formats[name] = lambda x, n=places: fixed(x, max(n, 0))
        formats[f"{name}_change"] = lambda x, n=places: "+" * bool(x > 0) + fixed(x, max(n, 0))
    return {"frame": shown, "csv": bridge.steps, "labels": columns, "formats": formats}


def bridge_notes(earlier: Any, bridge: Any) -> str:
    """The keys that changed, and whatever the bridge could not do."""
    if not bridge:
        return f"There is no bridge from an earlier report. {bridge.why}"
    said = []
    for step, heading in (("settings", "Changed settings"), ("method", "Changed in the refits")):
        if keys := earlier.changed[step]:
            changes = (f"{x['key']} is “{x['used']}”, and was “{x['given']}”" for x in keys)
            said.append(f"{heading}: {'; '.join(changes)}.")
    if not earlier.changed["settings"]:
        said.append("No setting of the model, its limits or its catch has changed.")
    if not bridge.passed:
        said += ["Some causes share a step.", *(check.detail for check in bridge.checks)]
    first, last = bridge.steps.iloc[0], bridge.steps.iloc[-1]
    if not is_defined(first["ssb"]):
        said.append("One report counts eggs and the other weighs spawners, so they do not compare.")
    if is_defined(last["catch"]) and not is_defined(first["catch"]):
        said.append(f"The {bridge.year} report gave no catch.")
    if earlier.trial:
        said.append(f"The catch of {bridge.year} was only a trial.")
    return " ".join(said)


def bridge_news(report: mh.Report, earlier: Any, bridge: Any) -> str:
    """For the first screen: a large change in the catch, or else in the stock, and its cause."""
    large = [name for name in ("catch", "ssb") if bridge and abs(bridge.change(name)) >= LARGE]
    if not large:
        return ""
    name, keys = large[0], [x["key"] for x in earlier.changed["settings"]]
    change, was, step = bridge.change(name), bridge.steps[name].iloc[0], bridge.main_cause(name)
    if name == "catch":
        amount = options.spelled(f"{was:,.6g} {report.params.units.landings}")
        what = "The largest catch"
    else:
        what, amount = "The spawning stock", terms.spawners(report, was)
    by = f"{percent(abs(change), 0)} " if is_defined(change) else ""
    stands = "zero, against" if change == -1 else f"{by}{'above' if change > 0 else 'below'}"
    cause = _cause(bridge, step, f" ({listing(keys, most=3).replace('_', ' ')})")
    recruits = bridge.steps["recruits"].pct_change()[step]
    if name == "catch" and step.startswith("new_") and recruits * np.sign(change) >= LARGE:
        cause += (
            f", with {percent(abs(recruits), 0)} {'more' if change > 0 else 'fewer'} young fish"
        )
    return (
        f"{what} is {stands} the {amount} of the {bridge.year} report, mainly because of {cause}."
    )


def _cause(bridge: Any, step: str, keys: str = "") -> str:
    then, now = bridge.steps["year"].iloc[[0, -1]]
    causes = {
        "method": "changes in the uncertainty or the method",
        "revised": f"revised data up to {then}",
        "settings": f"changed settings{keys}",
        "new_data": f"what the data of {span(then + 1, now)} say of the stock of {then}",
        "new_years": f"moving on from the stock of {then} to that of {now}",
    }
    return listing(causes[cause] for cause in step.split("+"))


def _places(largest: float) -> int:
    """The decimal places that give a column three digits."""
    return decimals_for(largest, 3) if is_defined(largest) else 0
