"""No verdict or number hangs on how a check, a policy or a caption is worded."""

import codecs
from functools import wraps

import pandas as pd
import pytest

import menhaden as mh
from in_process import run_notebook
from menhaden.models.advice import projection

pytestmark = pytest.mark.slow

PAGES = ["atlantic", "atlantic_models", "catchability", "gulf", "narragansett", "surveys"]


def reworded(text):
    return codecs.encode(text, "rot13")[::-1]


def reword_everything(monkeypatch):
    made, policies, exhibits = mh.Check.__post_init__, projection.policies_for, mh.Report

    def check(self):
        assert self.id, f"{self.name!r} has no id"
        made(self)
        for field in ("name", "detail", "remedy"):
            object.__setattr__(self, field, reworded(getattr(self, field)))

    def with_other_caption(show, place):
        @wraps(show)
        def shown(report, *arguments, **options):
            arguments, options = list(arguments), dict(options)
            if "caption" in options:
                options["caption"] = f"Table 9. {reworded(options['caption'])}"
            elif len(arguments) > place:
                arguments[place] = f"Figure 9. {reworded(arguments[place])}"
            return show(report, *arguments, **options)

        return shown

    def named(*arguments, **options):
        return {reworded(name): each for name, each in policies(*arguments, **options).items()}

    monkeypatch.setattr(mh.Check, "__post_init__", check)
    monkeypatch.setattr(projection, "policies_for", named)
    monkeypatch.setattr(exhibits, "table", with_other_caption(exhibits.table, 2))
    monkeypatch.setattr(exhibits, "figure", with_other_caption(exhibits.figure, 3))


def findings(run):
    record = run.record()
    return {
        "methods": record["methods"],
        "tone": record["summary"]["tone"],
        "numbers": [number["value"] for number in record["summary"]["numbers"]],
        "checks": [(check["id"], check["passed"]) for check in record["checks"]],
        "reproduction": [(row["id"], row["recomputed"]) for row in record["reproduction"]],
    }


@pytest.mark.parametrize("page", [*PAGES, "assessment"])
def test_rewording_moves_no_verdict_and_no_number(page, tmp_path, monkeypatch):
    def run():
        stock = "example" if page == "assessment" else None
        return run_notebook(page, 2007, tmp_path, "bootstrap=10", stock=stock)

    before = run()
    reword_everything(monkeypatch)
    after = run()
    assert after.record()["checks"][0]["name"] != before.record()["checks"][0]["name"]
    assert findings(after) == findings(before)
    assert after.tables().keys() == before.tables().keys()
    for name in before.tables():
        ours, theirs = (each.table(name).select_dtypes("number") for each in (after, before))
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True, obj=name)
