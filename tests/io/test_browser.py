"""The page in a real browser that has no network. They need Selenium, Chromium and its driver."""

import base64
import re
import shutil

import pytest

from shop import AWKWARD, awkward_result, shop_result

webdriver = pytest.importorskip("selenium.webdriver")
waiting = pytest.importorskip("selenium.webdriver.support.wait")
CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
pytestmark = pytest.mark.skipif(not (CHROMIUM and DRIVER), reason="there is no Chromium")


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    for flag in "headless", "no-sandbox", "disable-dev-shm-usage", "window-size=1200,900":
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        driver.set_network_conditions(offline=True, latency=0, throughput=0)
        yield driver


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result, and returns a function that finds its elements."""

    def opened(result):
        (path := tmp_path / "plan.html").write_text(result.to_html(), "utf-8")
        browser.get(path.as_uri())
        return lambda selector: browser.find_elements("css selector", selector)

    yield opened
    assert browser.get_log("browser") == []


def hover(browser, element):
    webdriver.ActionChains(browser, duration=0).move_to_element(element).perform()
    return browser.find_element("id", "tip").text.splitlines()


def test_pointing_at_an_order_shows_its_details_and_its_due_date(browser, show):
    find = show(shop_result())
    lines = hover(browser, find('.work[data-job="1"]')[0])
    details = dict(zip(lines[::2], lines[1::2], strict=True))
    assert (details["Order"], details["End"]) == ("menus", "Mon 1 Mar 14:30")
    assert (details["Late by"], details["Paused for"]) == ("1 h 30 min", "1 h")
    assert len(find(".due.lit")) == 1
    assert hover(browser, find("h1")[0]) == find(".lit") == []


def test_the_buttons_and_the_wheel_zoom(browser, show):
    find = show(shop_result())
    [bar], [view] = find('.work[data-job="0"]'), find("#view")
    width, ticks = bar.rect["width"], len(find(".axis:not([hidden]) b"))
    for _ in range(3):
        find("#in")[0].click()
    assert bar.rect["width"] == pytest.approx(8 * width, rel=0.02)
    assert len(find(".axis:not([hidden]) b")) > ticks
    find("#fit")[0].click()
    assert bar.rect["width"] == width

    # The order under the pointer stays there.
    x, y = bar.rect["x"] + width / 2, bar.rect["y"] + 10
    turn = {"type": "mouseWheel", "x": x, "y": y, "deltaX": 0, "deltaY": -200, "modifiers": 2}
    browser.execute_cdp_cmd("Input.dispatchMouseEvent", turn)
    waiting.WebDriverWait(browser, 20).until(lambda _: bar.rect["width"] > width)
    assert view.get_property("scrollLeft") > 0
    assert bar.rect["x"] + bar.rect["width"] / 2 == pytest.approx(x, abs=3)


def test_print_has_the_whole_chart_and_a_page_for_each_machine(browser, show):
    find = show(shop_result())
    find("#in")[0].click()
    pdf = browser.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"]
    assert len(re.findall(rb"/Type /Page\b", base64.b64decode(pdf))) in (4, 5)
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        assert find("#track")[0].rect["width"] == find("#view")[0].rect["width"]
        assert not find("#in")[0].is_displayed()
    finally:
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_users_text_stays_text(browser, show):
    find = show(awkward_result())
    for job, bar in enumerate(find(".work")):
        lines = hover(browser, bar)
        assert lines[:4] == ["Order", AWKWARD[job], "Product", AWKWARD[2 - job]]
        assert lines[-2:] == [AWKWARD[-1]] * 2
    assert (job, len(find("script")), find("img")) == (2, 1, [])
