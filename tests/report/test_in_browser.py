import pytest

from browser import DESKTOP, PHONE, assert_self_contained, chromium, find_browser, open_page


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.mark.parametrize("size", [DESKTOP, PHONE])
@pytest.mark.parametrize("name", ["demo.html", "index.html"])
def test_a_page_fetches_nothing_logs_nothing_and_fits(built, browser, name, size):
    assert_self_contained(built / name, size, browser)


def test_on_a_phone_a_tap_enlarges_a_figure_and_not_the_page(built, browser):
    with open_page(built / "demo.html", PHONE, browser) as visit:
        image = visit.page.locator("#figure-trend img")
        assert image.bounding_box()["width"] <= PHONE[0]
        image.click()
        assert image.bounding_box()["width"] >= 7 * 96
        assert visit.overflow() <= 0


def test_a_link_unfolds_a_table_whose_row_names_stay_in_sight(built, browser):
    with open_page(built / "demo.html", PHONE, browser) as visit:
        name = visit.page.locator("#table-wide tbody th").first
        assert not name.evaluate("cell => cell.checkVisibility()")
        visit.page.locator("a[href='#table-wide']").click()
        assert name.evaluate("cell => cell.checkVisibility()")
        scroller = visit.page.locator("#table-wide .mh-scroll")
        assert scroller.evaluate("box => (box.scrollLeft = 200, box.scrollLeft)") == 200
        assert name.evaluate("cell => cell.getBoundingClientRect().x") == pytest.approx(16, abs=1)


def test_a_saved_table_says_what_it_is(built, browser):
    with open_page(built / "demo.html", browser=browser) as visit:
        with visit.page.expect_download() as saving:
            visit.page.locator("#table-wide a[download]").click()
        assert saving.value.suggested_filename == "demo_2007_wide_SIMULATED.csv"
        notes, table = saving.value.path().read_text(encoding="utf-8-sig").split("\n\n")
    assert table == (built / "tables/demo/wide.csv").read_text(encoding="utf-8")
    assert all(words in notes for words in ("report of 2007", "SIMULATED", "Wide and", "each age"))


def test_one_switch_shows_the_code(built, browser):
    with open_page(built / "demo.html", PHONE, browser) as visit:
        assert visit.page.locator(".code:visible").count() == 0
        visit.page.get_by_label("Show code").check()
        assert visit.page.locator(".code:visible").count() == 4
        assert visit.overflow() <= 0


def test_the_appendix_prints_only_when_asked_and_then_whole(built, browser):
    text_width = (665, 900)  # A4, less its margins
    with open_page(built / "demo.html", text_width, browser) as visit:
        for asked in (False, True):
            visit.page.emulate_media(media="screen")
            visit.page.get_by_label("Print the appendix too").set_checked(asked)
            visit.page.emulate_media(media="print")
            printed = visit.page.evaluate("document.querySelector('details td').checkVisibility()")
            assert printed == asked
        assert visit.overflow() <= 0
        assert not visit.page.get_by_label("Show code").is_visible()


def test_the_helper_sees_requests_and_errors(browser, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text('<img src="absent.png"><script>throw Error("broken")</script>')
    with open_page(path, browser=browser) as visit:
        assert visit.requests == [(tmp_path / "absent.png").as_uri()]
        assert any("broken" in error for error in visit.errors)


@pytest.mark.parametrize(("required", "outcome"), [("", pytest.skip), ("1", pytest.fail)])
def test_no_browser_skips_unless_one_is_required(monkeypatch, tmp_path, required, outcome):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("MENHADEN_BROWSER", raising=False)
    monkeypatch.setenv("MENHADEN_REQUIRE_BROWSER", required)
    with pytest.raises(
        (pytest.skip.Exception, pytest.fail.Exception), match="no browser"
    ) as raised:
        find_browser()
    assert raised.type is outcome.Exception
