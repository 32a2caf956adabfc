"""This run beside every result in Tables 20 and 30-32 of Atran (1986)."""

from collections.abc import Mapping
from pathlib import Path

import menhaden as mh

from .tables import on_thesis_scale

_TESTS = {"q": "friedman", "residual": "residual"}  # as the ids name them
_BOUND, _BOUNDED_AGES = 0.0001, [1, 3, 4]  # For these the thesis prints "< .0001".


def compare_with_thesis(
    report: mh.Report,
    fits: mh.DensityFits,
    tests: Mapping[str, mh.YearTests],
    params_dir: str | Path | None,
) -> None:
    """``tests`` are those of "q" and "residual". Simulated data reproduce nothing."""
    thesis, scored = mh.read_thesis(params_dir), mh.published_ids(report.page, params_dir)
    lines = on_thesis_scale(fits)
    columns = {"ln_a": lines["ln_a"], "slope": lines["b"], "correlation": lines["r"]}
    columns |= {f"{_TESTS[of]}_chi_square": t.summary()["Chi-square"] for of, t in tests.items()}
    refits = {f"{name}_age{age}": x for name, each in columns.items() for age, x in each.items()}
    arithmetic: dict[str, float] = {}
    for of, name in _TESTS.items():
        p = thesis[f"{of}_p"]
        arithmetic |= {f"{name}_p_age{age}": x for age, x in p.items()}
        arithmetic[f"{name}_p_bounded"] = (p[_BOUNDED_AGES] < _BOUND).sum()
    report.compare(
        {name: x for name, x in refits.items() if name in scored},
        arithmetic={name: x for name, x in arithmetic.items() if name in scored},
        simulated_ids=scored - {*arithmetic} if report.folder.is_simulated() else (),
    )
