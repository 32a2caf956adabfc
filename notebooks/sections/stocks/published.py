"""What the comparisons with the Atlantic and Gulf papers share."""

from collections.abc import Mapping
from pathlib import Path

import menhaden as mh


def listed(
    report: mh.Report, values: Mapping[str, float | None], params_dir: str | Path | None
) -> dict[str, float | None]:
    """Those of ``values`` that the workspace has a published value for."""
    ids = mh.published_ids(report.page, params_dir)
    return {name: value for name, value in values.items() if name in ids}


def curve_values(name: str, fit: mh.RecruitmentFit, per: float = 1) -> dict[str, float]:
    """A spawner-recruit curve's parameters and standard errors, with alpha times ``per``."""
    alpha_se, beta_se = fit.standard_errors
    return {
        f"{name}_alpha": per * fit.alpha,
        f"{name}_alpha_se": per * alpha_se,
        f"{name}_beta": fit.beta,
        f"{name}_beta_se": beta_se,
    }
