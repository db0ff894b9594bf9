"""The report as a browser shows and prints it."""

import re
from dataclasses import replace

import numpy as np
import pytest

import stancekit
from stancekit.model.catalogue import format_value
from stancekit.model.catalogue.standing import MEASURES
from stancekit.report.svg import thinned
from tests.support.trials import assess, worn_pair

SACRUM, TIBIA = worn_pair(hip_share=1)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's report, and afterwards checks that it fetched nothing and logged no error."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))

    def show(result):
        page.goto(stancekit.save(result, tmp_path).as_uri())
        return page

    yield show
    assert (requests, complaints) == ([page.url], [])
    page.close()


def test_the_whole_report(show):
    result = assess(SACRUM, TIBIA)
    page = show(result)
    headlines = page.locator(".card .headline").all_inner_texts()
    assert headlines[:2] == ["Hip strategy", f"{result.measures['sway_rms_ap_deg']:.2f}°"]
    assert headlines[2].startswith("Usable")
    cards = page.locator(".cards").bounding_box()
    assert cards["y"] + cards["height"] < 720
    assert "does not give a diagnosis" in page.locator("header").inner_text()

    sizes = [each.bounding_box() for each in page.locator("figure svg").all()]
    assert len(sizes) == 4
    assert all(size["width"] > 600 and size["height"] > 150 for size in sizes)
    rows = [row.split("\t") for row in page.locator(".measures tbody tr").all_inner_texts()]
    assert [row[4] for row in rows] == list(MEASURES)
    for _, value, unit, meaning, name in rows:
        value, _, interval = value.strip().partition("\n")
        assert (unit, meaning) == (MEASURES[name].unit, MEASURES[name].meaning + " Limit 1" * (name in result.limits))
        assert [float(end) for end in interval.split(" to ") if end] == pytest.approx(
            result.intervals.get(name, ()), rel=0.02, abs=0.51
        )
        rounding = 0 if MEASURES[name].decimals is None else 0.5 * 10.0 ** -MEASURES[name].decimals
        assert float(value) == pytest.approx(result.measures[name], rel=0.006, abs=rounding)

    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 8
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_an_unreliable_trial_names_no_strategy(show):
    page = show(assess(SACRUM, TIBIA, tibia_forward="-x"))
    headlines = page.locator(".card .headline").all_inner_texts()
    assert (headlines[0], headlines[2]) == ("Not reliable", "Do not rely on it")
    assert "backward" in page.locator(".card.unreliable").inner_text()


def test_one_sensor_and_a_hostile_name(show):
    name = '<img src=x onerror="alert(1)"> & {{ 7 * 7 }} $x^2$.csv'
    page = show(assess(replace(SACRUM, source=name)))
    assert name in page.locator(".facts").inner_text()
    assert page.locator("img").count() == 0
    assert page.locator("figure svg").count() == 1
    assert page.locator("figcaption", has_text="Needs a tibia recording").count() == 3


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [(None, 2, "n/a"), (-0.001, 2, "0.00"), (0.09996, None, "0.100"), (1234.5, None, "1234"), (2e-5, None, "2.00e-05")],
)
def test_format_value(value, decimals, text):
    assert format_value(value, decimals) == text


def test_thinning_keeps_peaks():
    values = np.zeros(100_001)
    values[[12_345, 100_000]] = 5, -3
    time_s, kept = thinned(np.arange(len(values)) / 100, values)
    assert len(kept) <= 4000
    assert (time_s[kept.argmax()], kept.max(), kept.min()) == (123.45, 5, -3)
