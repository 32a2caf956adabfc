"""No bundled stock is past its limits, so this builds one that is, and reads it in a browser."""

import pytest

import trial_stocks
from browser import PHONE, assert_self_contained, chromium, open_page
from building import build

LETTER = (695, 943)  # pixels, less the margins
EIGHT_DOUBTS = (
    "list => { while (list.children.length < 8) list.append(list.children[0].cloneNode(true)) }"
)


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def folder(tmp_path_factory, browser):
    root = tmp_path_factory.mktemp("trouble")
    _, tables = trial_stocks.trial(16, trial_stocks.FLAT, collapse=True)
    data, params = trial_stocks.write_workspace(root, "cod", tables)
    (data / "stocks/cod/sources.yml").unlink()  # A simulated stock is purple, whatever its status.
    options = "--only", "cod", "--set", "bootstrap=20", "--jobs", 1
    done = build(root, 2010, "--data", data, "--params", params, *options)
    assert done.returncode == 0, done.stderr
    return done.folder


@pytest.mark.parametrize(("name", "box"), [("cod", ".mh-status"), ("index", ".glance li")])
def test_the_alert_is_on_a_phones_first_screen(folder, browser, name, box):
    assert_self_contained(folder / f"{name}.html", PHONE, browser)
    with open_page(folder / f"{name}.html", PHONE, browser) as visit:
        alert = visit.page.locator(f"{box}.mh-bad").first
        assert all(word in alert.inner_text() for word in ("Overfishing", "depleted", "Alert"))
        assert alert.bounding_box()["y"] + alert.bounding_box()["height"] < PHONE[1]


def test_the_catch_tables_fit_two_printed_pages(folder, browser):
    with open_page(folder / "cod.html", LETTER, browser) as visit:
        visit.page.emulate_media(media="print")
        visit.page.locator(".mh-doubts").evaluate(EIGHT_DOUBTS)
        last = visit.page.locator("#table-risks_by_change").bounding_box()
        assert last["y"] + last["height"] < 2 * LETTER[1]
        assert visit.overflow() <= 0
