"""The page and the printable report in headless Chromium."""

import asyncio
import base64

import pytest
from selenium.webdriver.common.by import By

from tests.support.browser import chromium, emulate, overflows, text_of
from tests.support.cli import cli
from tests.support.gateway import until
from tests.support.live_site import page_running
from tests.support.logged_house import write_house
from tests.support.programs import wait_until

TOKEN = "correct-horse-battery"


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("browser")


@pytest.fixture(scope="module")
def chrome(downloads):
    with chromium(downloads) as browser:
        yield browser


@pytest.fixture
def browser(chrome):
    chrome.get_log("browser")
    yield chrome
    chrome.get("about:blank")


def shows(browser, selector, text):
    return wait_until(lambda: text in text_of(browser, selector), f"{text!r} in {selector}")


def click(browser, selector):
    browser.find_element(By.CSS_SELECTOR, selector).click()


async def test_the_page_shows_the_site_at_both_widths_and_follows_it(tmp_path, browser):
    def look():
        emulate(browser, 1280)
        browser.get(site.url)
        shows(browser, "#flows text", "PV|3.00 kW|Grid|2.00 kW|exporting|Demand|1.00 kW")
        shows(browser, "#charts .u-label", "PV|Demand|Grid import")
        shows(browser, "#headline .tile", "Self-consumption33.3 %33 % coveragetarget ≥ 80 % missed")
        shows(browser, "#devices .badge", "online|online")
        click(browser, "#windows [value='1h']")
        shows(browser, "#headline .tile", "Electricity demand0.7")  # three closed slots and the open one
        click(browser, "#earlier")
        shows(browser, "#charts", "Nothing is recorded")
        click(browser, "#later")
        shows(browser, "#charts .u-label", "PV")
        assert not overflows(browser)
        light = browser.find_element(By.TAG_NAME, "body").value_of_css_property("background-color")
        emulate(browser, 320, "dark")
        assert browser.find_element(By.TAG_NAME, "body").value_of_css_property("background-color") != light
        click(browser, "#groups summary")
        shows(browser, "#active", "<img src=x> is wrong")
        site.meters["pv"].watts = 0
        shows(browser, "#flows text", "Grid|1.00 kW|importing")
        assert "PV self-consumed" in text_of(browser, "#groups [open]")
        assert not overflows(browser)
        assert not browser.find_elements(By.CSS_SELECTOR, "main img")
        loaded = browser.execute_script("return performance.getEntriesByType('resource').map((each) => each.name)")
        assert all(name.startswith(site.url) for name in loaded)
        assert browser.get_log("browser") == []

    targets = {"targets": {"self_consumption": {"min": 0.8}}}
    async with page_running(tmp_path, assessment=targets) as site:
        site.live.alarms.raise_("test", "warning", "<img src=x> is wrong")
        await asyncio.to_thread(look)
    await asyncio.to_thread(shows, browser, "#status", "Not live")


async def test_on_a_phone_one_signs_in_votes_and_downloads(tmp_path, browser, downloads):
    def use():
        emulate(browser, 375)
        browser.get(site.url)
        browser.find_element(By.NAME, "token").send_keys("not-the-token\n")
        shows(browser, ".notice", "not this site's token")
        browser.find_element(By.NAME, "token").send_keys(TOKEN + "\n")
        shows(browser, "#status", "Live")
        assert browser.current_url == site.url
        shows(browser, "#charts .u-label", "PV")
        click(browser, "#vote [value='4']")
        shows(browser, "#voted", "4 out of 5 is counted")
        browser.execute_script("const f = document.forms.report; f.to.value = '2026-06-09'; f.format.value = 'csv'")
        click(browser, "#report button")
        wait_until((downloads / "lab-report.csv").exists, "the download")

    async with page_running(tmp_path, {"token": TOKEN}) as site:
        await asyncio.to_thread(use)
        await until(lambda: site.live.totals("today").over(("site.vote_score",)).sums["site.vote_score"] == 4)
    assert ",2026-06-10T00:00:00+00:00,site,demand,4.0" in (downloads / "lab-report.csv").read_text()


def test_the_report_fits_its_page_and_prints(tmp_path, browser):
    cli("replay", write_house(tmp_path), "--by", "day", "--html", tmp_path / "report.html")
    browser.get((tmp_path / "report.html").as_uri())
    cut_off = """return [...document.querySelectorAll('svg text')].filter((text) => {
        const own = text.getBoundingClientRect(), frame = text.ownerSVGElement.getBoundingClientRect();
        return own.left < frame.left - 2 || own.right > frame.right + 2 || own.bottom > frame.bottom + 2;
    }).map((text) => text.textContent)"""
    for width in (1100, 375):
        emulate(browser, width)
        assert not overflows(browser)
        assert browser.execute_script(cut_off) == []
    assert browser.get_log("browser") == []
    assert 2 <= base64.b64decode(browser.print_page()).count(b"/Type /Page\n") <= 6
