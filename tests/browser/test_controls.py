"""Controls must show, and hand back, the visitor's settings however slow the connection is."""

import re
from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect

from tests.browser.harness import settle, wait_for_run

# Streamlit fetches the code of each kind of control when a page first uses it.
CONTROLS = re.compile(
    r"/(ButtonGroup|Checkbox|DateInput|Multiselect|NumberInput|Selectbox|Slider|TextArea)\.[^/]*js"
)


@contextmanager
def controls_held_back(page):
    waiting = []
    page.route(CONTROLS, lambda route: waiting.append(route))
    yield
    assert waiting, "no request was held back"
    for route in waiting:
        route.continue_()
    page.unroute(CONTROLS)


def open_section(page, title):
    page.get_by_test_id("stExpander").get_by_text(title, exact=True).click()
    wait_for_run(page)


def settings_in(url):
    return parse_qs(urlsplit(url).query, keep_blank_values=True)


def test_controls_that_arrive_after_a_later_run_keep_the_settings(page, server):
    link = (
        f"{server}/monitor?stocks=XOM,KO&alpha=0.1&window=250&model=t&df=5&since=2020-01-02"
        "&unit=amounts&sizes=XOM:9,KO:1&dr=on"
    )
    with controls_held_back(page):
        page.goto(link)
        wait_for_run(page)
        for title in ("Dates and more", "Holdings", "Report and study"):
            open_section(page, title)
    settle(page)
    open_section(page, "Report and study")
    assert settings_in(page.url) == settings_in(link)
    expect(page.get_by_test_id("stSliderThumbValue")).to_have_text("0.1")
    for label, value in {"Window": "250", "Degrees of freedom": "5", "XOM": "9"}.items():
        expect(page.get_by_role("spinbutton", name=label)).to_have_value(value)


def test_a_run_leaves_a_half_typed_number_alone_and_the_field_can_be_emptied(page, server):
    page.goto(f"{server}/?stocks=XOM,KO&since=2020-01-02&model=t&df=5")
    field = page.get_by_role("spinbutton", name="Degrees of freedom")
    field.fill("1")
    # Unlike a real click, this starts a run and leaves the cursor in the field.
    page.get_by_text("Report and study").dispatch_event("click")
    expect(page.get_by_text("Open a study")).to_be_visible()
    page.keyboard.type("2\n")
    expect(page).to_have_url(re.compile("df=12"))
    wait_for_run(page)
    field.fill("")
    page.keyboard.press("Enter")
    expect(page).not_to_have_url(re.compile("df="))
