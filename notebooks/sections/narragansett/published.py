"""This run beside the results that Gibson (2007) prints."""

from pathlib import Path

import menhaden as mh


def compare_with_paper(
    report: mh.Report, quoted: mh.DepletionFit | mh.Unfitted | None, params_dir: str | Path | None
) -> None:
    """``quoted`` is the fit to the real flights. No value here rests on simulated data."""

    def recomputed() -> dict[str, float]:
        values = {"trawl_total": report.data.trawl.sum().sum()}
        if quoted and quoted.has_scale:
            values |= {"spotter_q": quoted.q, "exploitable_biomass": quoted.exploitable_biomass}
        return values

    arithmetic = mh.read_printed(params_dir).arithmetic()
    report.compare(recomputed, data=report.data.compared, arithmetic=arithmetic)
