"""What Vaughan et al. (2001) found, on a page that assesses the same catch to the same year."""

from collections.abc import Mapping

import pandas as pd

import menhaden as mh
from menhaden.words import fixed, number

from .inputs import REDUCTION, WITH_BAIT

_LAST_YEAR = 2000
_TABLE_5_1 = {
    "SEAMAP, age 1": (12, -0.21, -0.68, -0.33, 0.39),
    "SEAMAP, age 2": (12, -0.13, -0.78, -0.29, 0.52),
    "North Carolina": (29, -1.10, -0.77, -0.04, 0.42),
    "Virginia seine": (27, -0.77, -0.64, -0.45, 0.28),
    "Maryland seine": (42, -0.92, -0.90, -0.34, 0.85),
    "Connecticut": (17, 0.46, -0.56, -0.43, 0.25),
    "Rhode Island": (22, 4.41, -0.27, -0.27, -0.23),
    "Coastwide": (42, -0.78, -0.81, -0.17, 0.43),
}


def show_printed_juveniles(report: mh.Report) -> None:
    """All that the paper prints of its juvenile indices."""
    if not _applies(report):
        return
    headings = ["Years", str(_LAST_YEAR), "25th percentile", "Median", "75th percentile"]
    table = pd.DataFrame(_TABLE_5_1, headings).T.rename_axis("Survey")
    table["Standing"] = [
        "low" if now < low else "high" if now > high else "ordinary"
        for _, now, low, _, high in _TABLE_5_1.values()
    ]
    report.table(
        "printed_juvenile_conditions",
        table,
        caption="The paper's juvenile indices in standard scores, as printed in its Table 5.1. "
        "They are not recomputed, since it gives no yearly values. Low and high are outside the "
        "middle half of years.",
        digits=2,
        formats={"Years": fixed},
    )


def show_papers_verdict(report: mh.Report, verdicts: Mapping[str, mh.Verdict]) -> str:
    """The paper's age-structured verdicts. Returns them if ours without bait is the opposite."""
    if not _applies(report):
        return ""
    ours = verdicts[REDUCTION]
    if WITH_BAIT in verdicts:
        report.text("With the bait catch, the paper's fit found no overfishing and no depletion.")
    found = "without the bait catch, the paper's age-structured model found overfishing in 2000"
    if ours.overfishing is not False:
        report.text("In its section 6.3, {found}.", found=found)
        return ""
    words = (
        f"Here we differ from the paper: {found}, though within its uncertainty. Ours puts F at "
        f"{number(ours.f_ratio, 2)} times its threshold."
    )
    if report.data.juvenile_indices is None:
        words += " The likely cause is the paper's juvenile index, which it never printed."
    report.note("{words}", tone="caution", words=words)
    return words


def show_free_q(report: mh.Report, q: float) -> str:
    """The paper's conclusion from freeing q, where our estimate does not bear it out."""
    if not _applies(report) or abs(q - 1) < 0.25:
        return ""
    words = (
        "The paper tested its production model by estimating the scale of the VPA's biomass, "
        f"found 1.1, and took that as agreement. We find {number(q, 2)}, so cannot confirm it."
    )
    report.note("{words}", tone="caution", words=words)
    return words


def _applies(report: mh.Report) -> bool:
    return bool(report.data.as_published and report.data.last_year == _LAST_YEAR)
