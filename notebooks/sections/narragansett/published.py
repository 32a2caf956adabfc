"""This run beside the results that Gibson (2007) prints."""

from pathlib import Path

import menhaden as mh


def compare_with_paper(
    report: mh.Report, quoted: mh.DepletionBootstrap | None, params_dir: str | Path | None
) -> None:
    """``quoted`` is the paper's bootstrap of the real flights. Nothing here is simulated."""
    printed, scored = mh.read_printed(params_dir), mh.published_ids(report.page, params_dir)
    arithmetic = printed.arithmetic()

    def recomputed() -> dict[str, float]:
        values = {"trawl_total": report.data.trawl.sum().sum()}
        if quoted:
            values |= _table_2(quoted, arithmetic["threshold_exploitation"])
        return {name: value for name, value in values.items() if name in scored}

    report.compare(recomputed, data=report.data.compared, arithmetic=arithmetic)


def _table_2(bootstrap: mh.DepletionBootstrap, rate: float) -> dict[str, float]:
    """Every cell by its id, with the allowable harvest at ``rate``."""
    table = bootstrap.summary().rename(index={"q": "spotter_q"})
    table.loc["harvest"] = rate * table.loc["exploitable_biomass"]
    table.loc["harvest", "cv"] = table.loc["exploitable_biomass", "cv"]
    cells = table.stack().items()
    return {f"{row}_{column}".removesuffix("_estimate"): value for (row, column), value in cells}
