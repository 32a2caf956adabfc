"""A VPA's verdict against an index, its retrospective and a domed fit."""

from dataclasses import replace

import numpy as np
import pytest

import menhaden as mh
from stocks import atlantic


@pytest.fixture(scope="module")
def base():
    vpa, biology = atlantic()
    found = mh.find_benchmarks(vpa, biology, recruit_age=1, recent_years=5)
    rule = mh.control_rule(found, f_target="Fmax", f_threshold="Fmed", threshold_fraction=0.55)
    return mh.Assessment(vpa, found, rule)


@pytest.fixture
def index(base):
    recruits = mh.year_classes(base.history, recruit_age=1)["recruits"]
    return recruits * np.random.default_rng(3).lognormal(0, 0.3, len(recruits))


def test_an_index_of_the_recruits_leaves_the_verdict(base, index):
    weighed = mh.weigh_evidence(base, index=index)
    assert [check.passed for check in weighed.evidence] == [True]
    assert weighed.verdict == base.verdict


@pytest.mark.parametrize("times", [20, 1 / 20])
def test_an_index_that_parts_from_the_last_recruits_withholds_it(base, index, times):
    index.iloc[-5:] *= times
    weighed = mh.weigh_evidence(base, index=index)
    assert weighed.withheld
    assert weighed.verdict.overfishing is None


def test_on_the_papers_data_contrary_evidence_is_only_a_caution(base, index):
    weighed = mh.weigh_evidence(base, index=1 / index, as_published=True)
    assert len(weighed.doubts) == 1
    assert weighed.verdict == base.verdict


def test_a_short_or_constant_index_is_no_evidence(base, index):
    for weak in (1 / index.iloc[-9:], 0 * index + 1, 0 * index):
        assert mh.weigh_evidence(base, index=weak).evidence == ()


@pytest.mark.parametrize(("ratio", "withheld"), [(0.5, False), (1.1, True)])
def test_a_domed_fit_counts_against_it_only_by_reversing_it(base, ratio, withheld):
    assert base.verdict.overfishing is False
    domed = replace(base, rule=replace(base.rule, f=ratio * base.rule.f_threshold))
    assert mh.weigh_evidence(base, domed=domed).withheld is withheld
