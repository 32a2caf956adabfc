"""What ``verify`` counts as the same number."""

import pytest

from menhaden.pipeline.agreement import gaps
from menhaden.pipeline.verify import Verdict, _environment
from pipeline.tiny import write


@pytest.mark.parametrize(
    ("was", "now", "agree"),
    [
        ("21.841355", "21.841331", True),
        ("0.3\n0.00059827143", "0.3\n0.00059828339", True),
        ("21.841355", "21.843", False),
        ("900.5\n0.0100", "900.5\n0.0101", False),
        ("2.00e-6", "2.01e-6", False),
        ("1000000", "1000001", False),
        ("1.5", "", False),
        ("1.5", "1.5\n2", False),
        ("Passed", "Failed", False),
    ],
)
def test_rounding_agrees_and_a_change_does_not(tmp_path, was, now, agree):
    write(tmp_path / "old.csv", f"x\n{was}\n")
    write(tmp_path / "new.csv", f"x\n{now}\n")
    assert any(gaps(tmp_path / "old.csv", tmp_path / "new.csv")) != agree


def test_a_new_parameter_is_no_difference_but_a_new_value_is(tmp_path):
    old, new = tmp_path / "report_parameters.csv", tmp_path / "new.csv"
    write(old, "Parameter,Value\nm,1.1\nseed,1\n")
    write(new, "Parameter,Value\nadded,true\nm,0.8\nseed,1\n")
    assert list(gaps(old, new)) == ["row 2, column 2 (1.1, now 0.8)"]


def test_another_environment_is_named():
    verdict = Verdict("cod", [], [], _environment({"versions": {"numpy": "1.0"}}))
    assert "the environment differs: numpy was 1.0 and is " in str(verdict)
