import pandas as pd
import pytest

from menhaden.errors import InputError, MenhadenError
from menhaden.report.reproduction import fingerprint
from menhaden.report.scores import HEADLINE, grade, tally

CATCH = pd.DataFrame({0: [1.0, 2.0], 1: [0.3, 4.0]}, pd.Index([1999, 2000], name="year"))
OURS = {"f": 1.2, "ssb": 31.01, "msy": 550}


def verdicts(demo, values=OURS, notes=None, **options):
    if notes:
        (demo.root / "params/published/demo.yml").write_text(notes)
    report = demo.report()
    report.compare(values, arithmetic={"half": 15}, **options)
    report.finish()
    return [row["verdict"] for row in demo.record()["reproduction"]]


@pytest.mark.parametrize(
    ("ours", "printed", "expected"),
    [
        (0.45, "0.5", "matches"),
        (0.45, "0.50", "close"),
        (0.44, "0.5", "differs"),
        (102, "100", "matches"),
        (102.1, "100", "close"),
        (-110, "-100", "close"),
        (110.1, "100", "differs"),
        (0.04, "0.0", "matches"),
        (1.4e-4, "1e-4", "matches"),
        (float("nan"), "1", "differs"),
        (None, "1", "differs"),
    ],
)
def test_one_rule_grades_every_value(ours, printed, expected):
    assert grade(ours, printed) == expected


def test_a_tolerance_sets_the_verdict_but_not_the_grade(demo):
    assert verdicts(demo) == ["within tolerance", "miss", "within tolerance", "compared"]
    grades = [row["grade"] for row in demo.record()["reproduction"]]
    assert grades == ["close", "close", "matches", "differs"]
    for words in ("of 3, 0 match, 2 are close and 1 differs", "never printed", "not a blind test"):
        assert words in demo.text()
    assert "tolerance" not in demo.text()


def test_a_long_table_folds_but_what_differs_stays_in_sight(demo):
    path = demo.root / "params/published/demo.csv"
    rows = [f"demo.x{i},demo,Table 1,x{i},1,compare,," for i in range(12)]
    path.write_text("\n".join([path.read_text().splitlines()[0], *rows]))
    demo.report().compare({f"x{i}": 1 for i in range(10)} | {"x10": 2, "x11": 3})
    assert demo.last().details
    for words in ("x11 (Table 1): 3.0 against 1; and 1 more", "No cause has been found"):
        assert words in demo.text()


def test_a_value_that_was_not_computed_counts_against_the_score(demo):
    verdicts(demo, {"f": float("nan")})
    assert tally(demo.record()["reproduction"])[HEADLINE].endswith("0 are close and 3 differ")


def test_a_simulated_row_is_not_counted(demo):
    assert verdicts(demo, OURS | {"f": 1.1}, simulated_ids=["f"])[0] == "simulated example"
    score = tally(demo.record()["reproduction"])[HEADLINE]
    assert score.startswith("of 2, 0 match, 1 is close and 1 differs; 1 from a simulated example")


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"notes": "settings: {vpa.m: 0.5}"}, "vpa.m is 0.45; the paper’s is 0.5"),
        ({"notes": "settings: {vpa.ages: [1, 2, 3]}"}, "vpa.ages is 1, 2;"),
        ({"notes": "data: {catch: abc}", "data": {"catch": CATCH}}, "the paper’s: catch"),
        ({"notes": "data: {catch: abc}"}, "the paper’s: catch"),
        ({"data": {"weights": CATCH}}, "the paper’s: weights"),
        ({"unless": "M was edited"}, "M was edited."),
    ],
)
def test_only_arithmetic_applies_to_other_data_or_settings(demo, options, reason):
    found = verdicts(demo, lambda: pytest.fail("must not be computed"), **options)
    assert found == ["not applicable", "not applicable", "within tolerance", "not applicable"]
    assert reason in demo.text()


def test_the_papers_own_data_and_settings_apply(demo):
    notes = f"data: {{catch: '{fingerprint(CATCH)}'}}\nsettings: {{vpa: {{m: .45, ages: [1., 2]}}}}"
    found = verdicts(demo, lambda: OURS, notes, data={"catch": CATCH, "weights": None})
    assert "not applicable" not in found


def test_a_fingerprint_follows_the_values_and_not_their_storage():
    stored = CATCH.astype({0: int}).iloc[::-1, ::-1].rename(columns=str)
    stored.loc[1999, "1"] = 0.1 + 0.2
    assert fingerprint(stored) == fingerprint(CATCH)
    others = [CATCH, CATCH + 1e-6, CATCH.head(1), CATCH.set_axis([1998, 1999]), CATCH.T]
    assert len(set(map(fingerprint, others))) == len(others)


def test_a_misspelt_id_is_refused(demo):
    with pytest.raises(MenhadenError, match="Did you mean ssb"):
        verdicts(demo, {"sbb": 1})


def test_a_bad_published_file_names_its_row(demo):
    path = demo.root / "params/published/demo.csv"
    path.write_text(path.read_text().replace("reproduce,0.1", "reproduce,"))
    with pytest.raises(InputError, match=r"demo\.csv, row 2: tolerance must be a number"):
        verdicts(demo)
