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


@pytest.mark.parametrize(
    ("now", "agree"),
    [
        ("low,f,Result,Finding\n0.2,0.5,Passed,F is 0.5 a year.", True),
        ("f,Result,Finding\n0.5,Passed,The fit gives an F of 0.5.", True),
        ("low,f,Result,Finding\n0.5,0.6,Passed,F is 0.5 a year.", False),
        ("f,Result,Finding\n0.5,Failed,F is 0.5 a year.", False),
        ("f,Result,Finding\n0.5,Passed,F is −0.5 a year.", False),
        ("f,Result\n0.5,Passed", False),
        ("f,Result,Finding\n0.5,Passed,F is 0.5 a year.\n0.7,Passed,F is 0.7 a year.", True),
        ("f,Result,Finding", False),
    ],
)
def test_only_another_release_may_add_columns_and_reword(tmp_path, now, agree):
    old, new = tmp_path / "old.csv", tmp_path / "new.csv"
    write(old, "f,Result,Finding\n0.5,Passed,F is 0.5 a year.")
    write(new, now)
    assert any(gaps(old, new))
    assert any(gaps(old, new, other_release=True)) != agree


@pytest.mark.parametrize(("result", "agree"), [("✓ Passed", True), ("✗ Failed", False)])
def test_another_release_may_rename_a_check_but_not_fail_it(tmp_path, result, agree):
    old, new = tmp_path / "report_checks.csv", tmp_path / "new.csv"
    write(old, "Analysis,Check,Result\nVPA,It converged,✓ Passed")
    write(new, f"Analysis,Check,Result\nThe VPA,The search ended,{result}")
    assert any(gaps(old, new))
    assert any(gaps(old, new, other_release=True)) != agree


def test_another_environment_is_named():
    verdict = Verdict("cod", [], [], _environment({"versions": {"numpy": "1.0"}}))
    assert "the environment differs: numpy was 1.0 and is " in str(verdict)
