"""A Beaufort run's samples of lengths, with the growth that explains them."""

import numpy as np
import pandas as pd

from menhaden.inputs.formats.beaufort.run import SAME, Run
from menhaden.inputs.formats.imported import Observed, samples

_ALIKE = 0.02  # in mean length, between the run's predictions and those of its growth


def add_lengths(run: Run, source: Observed, code: str, found: pd.DataFrame) -> bool:
    """Add them, if some growth in the run turns the fish ``found`` into its predicted lengths."""
    shares, predicted = (run.dated(f"comp.mats$lcomp.{code}.{x}") for x in ("ob", "pr"))
    cv = run.by_age.get(f"length.cv.{code}", run.by_age.get("length.cv"))
    size = run.by_year.get(f"lcomp.{code}.n")
    if shares is None or predicted is None or cv is None or size is None:
        return False
    middles = pd.to_numeric(shares.columns, errors="coerce").to_numpy(float)
    if not (1 < len(middles) == predicted.shape[1] and (np.diff(middles) > 0).all()):
        return False
    theirs, gaps = predicted @ middles / predicted.sum(axis="columns"), {}
    for name, mean in run.by_age.filter(regex=r"^length(?!\.cv|\.sd)").items():
        ours = found @ mean.clip(*middles[[0, -1]]) / found.sum(axis="columns")
        gaps[name] = np.nan_to_num((ours / theirs - 1).abs().median(), nan=np.inf)
    best = min(gaps, key=gaps.__getitem__, default="")
    if gaps.get(best, np.inf) > _ALIKE or run.numbers("like").get(f"w.lc.{code}") == 0:
        return False
    cv = run.by_age.get(best.replace("length", "length.cv"), cv) if best != "length" else cv
    growth = pd.DataFrame({"length": run.by_age[best], "cv": cv})
    if not ((growth > 0).all(axis=None) and (cv <= 1).all()):
        return False
    for _, column in run.table("parm.cons").filter(regex=r"^len\.cv").items():
        # The fourth is its phase, and the last its estimate. What the run estimated, we do.
        if len(column) == 8 and column.iloc[3] > 0 and np.allclose(cv, column.iloc[7], rtol=SAME):
            growth["cv"] = np.nan
    edges = [f"{x:g}" for x in middles - np.gradient(middles) / 2]
    source.lengths, source.growth = samples(shares.set_axis(edges, axis="columns"), size), growth
    return source.lengths is not None
