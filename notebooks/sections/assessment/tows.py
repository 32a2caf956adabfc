"""The diagnostics of each index that was made from tows."""

from collections.abc import Mapping
from typing import Any

import menhaden as mh

from ..surveys.appendix import show_survey
from .diagnostics import findings


def show_tows(report: mh.Report, indices: Mapping[str, Any]) -> None:
    """How any surveys were joined; then each one's index, tows, model, fit and checks."""
    made, runs = {name: index for name, index in indices.items() if index}, dict[str, Any]()
    for at, (name, index) in enumerate(made.items(), start=1):
        runs |= {run.survey.name: run for run in getattr(index, "runs", [index])}
        if hasattr(index, "runs"):
            report.text("### The index {name}", name=name)
            caption = f"{name}, over its surveys. The average year is 1."
            report.figure(f"joined_{at}", mh.plot(index), caption=caption)
            report.table(
                f"joined_{at}_weights",
                index.summary().rename_axis("Survey"),
                caption="How much each survey counts. Process SD is how far it strays from the "
                "common trend, beyond its own CV, in logarithms.",
                digits={"Process SD": 2, "Weight": 2},
            )
    for name, run in runs.items():
        report.text("### The tows of {title}", title=run.survey.title)
        show_survey(report, run)
        report.table(
            f"{name}_checks",
            findings(run.checks),
            caption="The survey's checks.",
            simulated=run.survey.simulated,
        )
