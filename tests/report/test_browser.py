"""The report in Chromium with no network, for a fit and an ensemble, small and at real size."""

import shutil
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

import pllbm
from pllbm.benchmark.cases import hard_cohort
from pllbm.data.rankings import packed
from pllbm.draws.summary import view_of
from pllbm.model.simulate import simulate_rankings
from project import wait_for
from support import ODD_NAMES

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("browser")]
SCREEN, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 800}


def with_odd_names(data):
    names = (ODD_NAMES + listed[len(ODD_NAMES) :] for listed in (data.items, data.assessors))
    return pllbm.Rankings(packed(data), *names)


def small():
    logs = 2.0 * np.array([[2, 0, -2], [-2, 2, 0], [0, -2, 2]])
    rng = np.random.default_rng(0)
    return simulate_rankings(np.arange(12) % 3, np.arange(20) % 3, logs, 20, rng)


SHORT = {"sampler": "paper", "iterations": 30, "init": (50, 800)}
RESULTS = {
    "small fit": lambda: pllbm.fit(with_odd_names(small()), iterations=300),
    "small ensemble": lambda: pllbm.ensemble(with_odd_names(small())),
    "large fit": lambda: pllbm.fit(with_odd_names(hard_cohort()), chains=2, **SHORT),
    "large ensemble": lambda: pllbm.ensemble(with_odd_names(hard_cohort()), 4, **SHORT),
}


@pytest.fixture(scope="module", params=RESULTS)
def report(request, tmp_path_factory):
    result, path = RESULTS[request.param](), tmp_path_factory.mktemp("page") / "report.html"
    rng, n_assessors = np.random.default_rng(0), len(result.data)
    labels = {
        ODD_NAMES[0]: rng.choice(ODD_NAMES[:2], n_assessors),
        "Support": rng.random(n_assessors),
    }
    pllbm.write_report(result, path, labels=pd.DataFrame(labels))
    return result.summary(), path


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )


@pytest.fixture
def page(browser, report):
    page, requests, messages = browser.new_page(offline=True, viewport=SCREEN), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: messages.append(message.text))
    page.on("pageerror", messages.append)
    page.goto(report[1].as_uri())
    yield page
    assert (requests, messages) == ([report[1].as_uri()], [])
    assert page.title().startswith("pllbm: ")
    page.close()


def column(page, table, number):
    return page.locator(f"{table} tbody td:nth-child({number})").all_text_contents()


def test_the_first_screen_has_the_finding_the_trust_and_one_picture(page, report):
    assert report[1].stat().st_size < 10e6
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    for part in ("#finding", "#trust", "#map img"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < SCREEN["height"]
    assert page.locator("img").nth(1).bounding_box()["y"] > SCREEN["height"]
    assert f"into {report[0].assessors['cluster'].max()} clusters" in page.inner_text("#finding")
    page.set_viewport_size({"width": 380, "height": 700})
    page.click("text=Unfold all")
    assert page.evaluate("document.documentElement.scrollWidth") == 380


def test_the_map_names_the_cell_under_the_pointer(page, report):
    shown, items = view_of(report[0]).outline(), report[0].items["item"]
    image, (left, bottom, width, height) = (
        page.locator("#map img").bounding_box(),
        page.evaluate("map.box"),
    )
    rows, columns = shown.assessors.order(), shown.item_order()
    # The middle of the tallest row, as a short one may be less than a pixel.
    leaf = np.bincount(shown.assessors.leaves).argmax()
    down = (np.flatnonzero(shown.assessors.leaves[rows] == leaf).mean() + 0.5) / len(rows)
    y = image["y"] + image["height"] * (1 - bottom - height + height * down)
    for share in (0.03, 0.52, 0.97):
        x = round(image["x"] + image["width"] * (left + width * share))
        page.mouse.move(x, y)
        name, cluster, strength = page.inner_text("#pointer").splitlines()
        item = items.tolist().index(name.partition(", in block")[0])
        place = ((x - image["x"]) / image["width"] - left) / width * len(items)
        assert columns.tolist().index(item) == pytest.approx(
            place - 0.5, abs=max(len(items) / 700, 0.5)
        )
        assert f"luster {shown.clusters[shown.assessors.leaves == leaf][0]} (" in cluster
        expected = np.exp(shown.log_strengths[leaf, item])
        assert float(strength.split()[-1]) == pytest.approx(expected, rel=0.08)
    page.mouse.move(image["x"] + 2, image["y"] + 2)
    assert page.is_hidden("#pointer")


def test_anyone_is_found_by_name_and_leads_to_its_branch(page, report):
    page.click("text='Fold all'")
    assert page.locator(".branch[open]").count() == 0
    for table, frame in (("#items", report[0].items), ("#assessors", report[0].assessors)):
        for name, group, *_ in frame.iloc[[*range(len(ODD_NAMES)), -1]].to_numpy():
            page.fill("#search", name.upper())
            assert column(page, table, 1)[0] == name
            assert column(page, table, 2)[0] == str(group) or frame.iloc[:, 1].max() == 1
    page.locator("#assessors a").first.click()
    assert page.is_visible(f"#cluster-{group} .ranking")
    page.click(f"#cluster-{group} > summary .name")
    assert page.is_hidden(f"#cluster-{group} .ranking")
    assert ODD_NAMES[0] in page.inner_text("#tree")


def test_the_map_works_by_keyboard_and_by_touch(page, browser, report):
    shown, items = view_of(report[0]).outline(), report[0].items["item"]
    page.focus("#map img")
    for _ in range(3):
        page.keyboard.press("ArrowRight")
    assert page.inner_text("#pointer").startswith(items[shown.item_order()[2]])
    phone = browser.new_page(offline=True, has_touch=True, viewport=PHONE)
    phone.goto(report[1].as_uri())
    phone.tap("#map img", position={"x": 200, "y": 120})
    assert "Strength about" in phone.inner_text("#pointer")
    phone.close()


def test_on_a_phone_whatever_is_clipped_has_a_cue_and_pictures_stay_legible(page):
    page.set_viewport_size(PHONE)
    page.evaluate("document.querySelectorAll('details').forEach((one) => (one.open = true))")
    wrong = """[...document.querySelectorAll("table, .wide")]
        .filter((one) => one.scrollWidth > one.clientWidth + 1 === one.previousSibling.hidden)
        .map((one) => one.outerHTML.slice(0, 200))"""
    with suppress(AssertionError):
        wait_for(lambda: not page.evaluate(wrong), 10)
    assert page.evaluate(wrong) == []
    assert page.locator(".cue:visible").count() > 0
    assert page.locator("#map img").bounding_box()["width"] >= 600
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_focus_never_hides_under_the_bar(page):
    page.locator("#search").focus()
    for _ in range(25):
        page.keyboard.press("Shift+Tab")
        assert page.evaluate(
            """() => {
                const [bar, focus] = [document.querySelector("nav"), document.activeElement];
                const [under, own] = [bar, focus].map((one) => one.getBoundingClientRect());
                return bar.contains(focus) || own.top >= under.bottom - 1 || own.top < under.top;
            }"""
        )


def test_a_link_opens_its_cluster_whose_members_can_be_listed(page, report):
    sizes = report[0].assessors["cluster"].value_counts().sort_index()
    page.click("text='Fold all'")
    page.evaluate(f"location.hash = 'cluster-{len(sizes)}'")
    page.click(f"#cluster-{len(sizes)} [data-search]")
    assert f"of {sizes.iloc[-1]:,} assessors" in page.inner_text("#assessors")
    page.fill("#search", ODD_NAMES[1])
    assert len(column(page, "#assessors", 1)) > 1, "those with that label are found too"


def test_an_item_is_found_with_its_fellows(page, report):
    summary, items = report[0], report[0].items
    name = items["item"].iloc[-1]
    groups = [items["item"][items["block"] == items["block"].iloc[-1]].tolist()]
    if isinstance(summary, pllbm.EnsembleSummary):
        groups = [names for names in summary.stable_groups("items")["names"] if name in names]
    page.fill("#search", name)
    said = page.text_content("#about-item")
    assert ("no stable group" in said) == (not groups)
    assert all(fellow in said for names in groups[-1:] for fellow in names)


def test_each_list_that_is_cut_short_opens(page):
    closed = page.evaluate(
        """[...document.querySelectorAll("#finding, td, .about > *")].filter(
            (one) => / and [\\d,]+ more/.test(one.textContent)
                && !one.matches("details, :has(details)")
        ).map((one) => one.textContent)"""
    )
    assert closed == []


def test_print_shows_whole_tables(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert page.is_visible("#cluster-table table")
    assert page.evaluate(
        """[...document.querySelectorAll("table")].every(
            (one) => one.scrollHeight <= one.clientHeight + 2
                && getComputedStyle(one).overflowX === "visible")"""
    )


def test_tables_sort_by_all_their_rows(page, report):
    for _ in range(2):
        page.click("#assessors th:nth-child(2)")
    assert column(page, "#assessors", 2)[0] == str(report[0].assessors["cluster"].max())
    page.evaluate("document.getElementById('cluster-table').open = true")
    page.click("#cluster-table th:nth-child(2)")
    sizes = [int(size.replace(",", "")) for size in column(page, "#cluster-table", 2)]
    assert sizes == sorted(report[0].assessors["cluster"].value_counts())
    for _ in range(2):
        page.click("#cluster-table th:nth-child(1)")
    assert column(page, "#cluster-table", 1) == [str(n) for n in range(len(sizes), 0, -1)]
