"""One slip gives one message, which names its cause."""

import pytest

import trial_stocks
from menhaden.errors import InputError
from menhaden.inputs.loading import load_report

PARAMS, LANDINGS = "params/stocks/cod.yml", "data/stocks/cod/landings.csv"
FLEETS = ", ".join(f"F{n}: {{}}" for n in range(101))
SLIPS = [
    (PARAMS, lambda text: text.replace("0.3", "0,25"), "decimals with a point"),
    (PARAMS, lambda text: f"{text}notes:\n  assumed:\n  - Note: so.\n", "colon"),
    (PARAMS, lambda text: text.replace("title: ", "title:\xa0"), "line 1: .*non-breaking"),
    (PARAMS, lambda text: text.replace("title:", "title\xa0:"), "line 1: .*non-breaking"),
    (PARAMS, lambda text: text.replace("  Adults", "\xa0\xa0Adults"), "line 7: .*non-breaking"),
    (PARAMS, lambda text: text.replace("timing: 0.3", "timing:\xa00.3"), "non-breaking"),
    (LANDINGS, lambda text: text.split("\n")[0] + "\nNA" * 40, "32 more: each has 1 cell"),
    (LANDINGS, lambda text: "NA,NA,NA\n" * 40, "NA in place of its headings"),
    (LANDINGS, lambda text: text.replace("1981", "198"), "spans 198 to 2010. The limit is 500"),
    (PARAMS, lambda text: text.replace("Fleet: {}", FLEETS), "100 or fewer"),
]


@pytest.mark.parametrize(("file", "slip", "cause"), SLIPS)
def test_a_slip_is_named_once(tmp_path, file, slip, cause):
    _, tables = trial_stocks.trial(1, trial_stocks.FLAT)
    folders = trial_stocks.write_workspace(tmp_path, "cod", tables)
    path = tmp_path / file
    path.write_text(slip(path.read_text(encoding="utf-8")), encoding="utf-8")
    with pytest.raises(InputError, match=cause) as raised:
        load_report("cod", 2010, *folders)
    assert len(str(raised.value).splitlines()) == 1
