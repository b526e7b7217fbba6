"""Diagrams as Chromium sets them, and what a reader can do with one."""

import json
import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from engine.analysis.steps import analyse
from engine.study.parts import as_document
from presentation.diagrams.scene import Scene, View
from presentation.diagrams.screen import draw
from presentation.svg import FONTS
from studies.examples import SUMMARIES, example
from tests.browser.steps import follow, open_study, open_tab, press, upload
from tests.presentation.diagrams import models

COLLISIONS = """() => [...document.querySelectorAll("body > svg")].flatMap((svg) => {
  const measured = (kind) => [...svg.querySelectorAll(kind)].map((part) => [part, part.getBoundingClientRect()]);
  const meet = (a, b, slack) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > slack;
  const inside = (a, b) => a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;
  const [texts, boxes, sheet] = [measured("text"), measured(".box"), svg.getBoundingClientRect()];
  const faults = [];
  texts.forEach(([text, place], index) => {
    const own = text.closest(".node")?.querySelector(".box");
    if (!inside(place, own ? own.getBoundingClientRect() : sheet)) faults.push(`${text.textContent} leaves its box`);
    // The box of a line includes the space above and below its letters.
    for (const [other, its] of texts.slice(index + 1)) {
      if (meet(place, its, 2)) faults.push(`${text.textContent} overlaps ${other.textContent}`);
    }
    if (boxes.some(([box, its]) => box !== own && meet(place, its, 0.5))) faults.push(`${text.textContent} is covered`);
  });
  const shapes = [...boxes, ...measured(".gate, .transfer")];
  shapes.forEach(([shape, place], index) => {
    if (!inside(place, sheet) || shapes.slice(index + 1).some(([, its]) => meet(place, its, 0.5))) {
      faults.push(`the shape of ${shape.parentNode.textContent} is covered or cut off`);
    }
  });
  return faults.map((fault) => `${svg.ariaLabel}: ${fault}`);
})"""


def all_sheets(file, results):
    for sheet in draw(Scene(file)).sheets:
        yield draw(Scene(file, results, View(sheet.id), lambda element: "#")).svg
        yield draw(Scene(file, results, View(sheet.id, nodes=6))).svg


def test_no_label_overlaps_another_or_leaves_its_box(new_page):
    valid = [*map(example, SUMMARIES), models.awkward(), models.dependent()]
    drafts = [*valid, models.unfinished(), models.bushy(60), models.chain(30), *map(models.tangled, range(4))]
    cases = [*((file, analyse(file, skip=["importance"])) for file in valid), *((file, None) for file in drafts)]
    markup = "".join(sheet for file, results in cases for sheet in all_sheets(file, results))
    page = new_page("about:blank")
    for fonts in (FONTS, "DejaVu Sans"):
        page.set_content(re.sub('font-family="[^"]+"', f'font-family="{fonts}"', markup))
        assert page.locator("text").count() > 1000
        assert page.evaluate(COLLISIONS) == []


def node(page, name):
    return page.locator(f".diagram [data-id='{name}']")


def window(page):
    expect(page.locator(".diagram[data-ready]")).to_be_visible()
    frame = page.locator(".diagram-window")
    frame.scroll_into_view_if_needed()
    return frame


def view(page):
    return [round(float(number)) for number in window(page).locator("svg").get_attribute("viewBox").split()]


def is_in_view(page, name):
    frame, box = window(page).bounding_box(), node(page, name).bounding_box()
    return all(0 <= box[at] - frame[at] <= frame[size] - box[size] for at, size in (("x", "width"), ("y", "height")))


def from_menu(page, name):
    page.get_by_label("More for the diagram").click()
    page.locator(".diagram .menu").get_by_text(name).click()


def test_moving_and_folding_outlast_a_reload_and_a_swap(lead):
    open_study(lead, "Gas leak from an offshore pipeline")
    opening, address = view(lead), lead.url
    press(lead, "Zoom in")
    assert view(lead)[2] == pytest.approx(opening[2] / 1.25, abs=1)

    node(lead, "H13").hover()
    before, box = view(lead), node(lead, "H131").bounding_box()
    lead.mouse.move(box["x"] + 20, box["y"] + 20)
    lead.mouse.down()
    lead.mouse.move(box["x"] + 120, box["y"] + 20, steps=4)
    lead.mouse.up()
    assert node(lead, "H131").bounding_box()["x"] == pytest.approx(box["x"] + 100, abs=1)
    window(lead).press("ArrowDown")
    assert view(lead)[1] > before[1]

    lead.get_by_role("button", name="Fold Corrosion", exact=True).press("Enter")
    expect(lead.get_by_role("button", name="Unfold Corrosion")).to_be_focused()
    left = view(lead)
    assert lead.url == address
    lead.reload()
    assert (view(lead), node(lead, "H131").count()) == (left, 0)

    lead.evaluate("htmx.ajax('GET', location.href, {target: '#live', select: '#live', swap: 'outerHTML'})")
    assert (view(lead), node(lead, "H131").count()) == (left, 0)
    press(lead, "Unfold Corrosion")
    expect(node(lead, "H131")).to_be_visible()

    before, scrolled = view(lead), lead.evaluate("scrollY")
    lead.mouse.wheel(0, -40)
    lead.wait_for_function(f"() => scrollY < {scrolled}")
    assert view(lead) == before


def test_two_fingers_zoom_and_one_scrolls_the_page(demo, new_page):
    phone = new_page(demo.lead_link, width=375, has_touch=True, is_mobile=True)
    follow(phone, "Gas leak from an offshore pipeline")
    before, screen = view(phone), phone.context.new_cdp_session(phone)
    y = window(phone).bounding_box()["y"] + 150

    def swipe(*moments):
        for kind, fingers in zip(["touchStart", *["touchMove"] * (len(moments) - 1)], moments, strict=True):
            points = [{"x": x, "y": y, "id": number} for number, (x, y) in enumerate(fingers)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    swipe(*([(180 - reach, y), (180 + reach, y)] for reach in range(40, 90, 10)))
    phone.wait_for_function(f"() => document.querySelector('.diagram svg').viewBox.baseVal.width < {before[2] * 0.6}")
    scrolled = phone.evaluate("scrollY")
    swipe(*([(180, y + step)] for step in range(0, 100, 20)))
    phone.wait_for_function(f"() => scrollY < {scrolled}")


def test_downloads(lead):
    open_study(lead, "Xinda crude oil pipeline leak")
    window(lead)
    saved = []
    for kind in ("SVG", "PNG"):
        with lead.expect_download() as download:
            from_menu(lead, f"Download as {kind}")
        assert download.value.suggested_filename == f"xinda-crude-oil-pipeline-leak-diagram.{kind.lower()}"
        saved.append(download.value.path().read_bytes())
    drawing, picture = ElementTree.fromstring(saved[0]), saved[1]
    assert "Latent risk" in drawing.itertext()
    assert (picture[1:4], int.from_bytes(picture[16:20])) == (b"PNG", 2 * int(drawing.get("width")))


def test_search_reaches_into_a_folded_tree_and_the_editor_keeps_it_in_view(lead):
    upload(lead, json.dumps(as_document(models.bushy(300)) | {"title": "A large tree"}), "large.json")
    lead.get_by_role("button", name="Analyse").click()
    # The dashboard replaces its diagram for as long as a run is under way.
    expect(lead.locator("#live:has(.diagram):not(:has(.working))")).to_be_visible()
    assert is_in_view(lead, "G0")
    open_tab(lead, "Model")
    window(lead)
    assert node(lead, "E299").count() == 0
    lead.get_by_label("Find in the diagram").fill("e299")
    lead.keyboard.press("Enter")
    expect(node(lead, "E299")).to_be_focused()
    assert is_in_view(lead, "E299")
    found = view(lead)
    lead.keyboard.press("Enter")
    expect(node(lead, "E299")).to_have_attribute("aria-current", "true")
    assert view(lead) == found

    lead.goto(lead.url.replace("E299", "E130"))
    assert is_in_view(lead, "E130")
    assert node(lead, "E299").count() == 1
