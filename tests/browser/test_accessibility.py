"""Every kind of page, at the width of a phone and of a laptop: no serious fault by axe, and no sideways scrolling."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser import steps
from tests.browser.steps import open_study, press

STUDY_PAGES = ["", "model/", "method/", "panel/", "panel/preview/", "panel/E1/", "runs/", "runs/1/", "settings/"]
EDITOR_PAGES = [
    f"model/?id={query}"
    for query in ("LOGIC", "NO-TRIP", "RELEASE", "JET", "ignited", "RELEASE&new=barrier", "DECK&delete")
]
OTHER_WORKBENCH_PAGES = ["model/history/", "model/import/", "settings/copy/", "settings/delete/"]
OTHER_WORKBENCH_PAGES += ["method/scale/", "method/profile-scores/", "method/risk-matrix/"]
OTHER_WORKBENCH_PAGES += ["model/?new=common_causes"]
OTHER_WORKBENCH_PAGES += ["measures/", "measures/edit/?at=LOGIC", "measures/appraisal/"]
NETWORK_PAGES = ["scenarios/", "scenarios/edit/", "model/?id=UNSEEN", "model/?id=KICK", "method/timeline/"]
NETWORK_PAGES += ["model/records/?id=RAMS", "model/records/import/"]


def faults_of(page):
    found = []
    for width in (375, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        if page.evaluate("document.documentElement.scrollWidth") > width:
            found.append(f"{page.url} scrolls sideways at {width} px")
    if page.locator(":is(p, dd, td):text-is('None')").count():
        found.append(f"{page.url} prints a missing value as None")
    for fault in Axe().run(page).response["violations"]:
        if fault["impact"] in ("serious", "critical"):
            found.append(f"{page.url}: {fault['id']} at {fault['nodes'][0]['html']}")
    return found


def faults_at(page, base, paths):
    found = []
    for path in paths:
        assert page.goto(base + path).ok, path
        found += faults_of(page)
    return found


@pytest.mark.parametrize(
    ("title", "paths"),
    [
        ("Gas leak from an offshore pipeline", [*STUDY_PAGES, "runs/1/event/?id=H111", "model/replace/"]),
        ("Gas release from a separator", ["", *EDITOR_PAGES, *OTHER_WORKBENCH_PAGES]),
        ("Kick while drilling an offshore section", ["", *NETWORK_PAGES]),
        (
            "Xinda crude oil pipeline leak",
            ["", "panel/", "panel/comparisons/", "panel/rounds/open/", "settings/audit/"],
        ),
    ],
)
def test_a_studys_pages(lead, title, paths):
    open_study(lead, title)
    assert faults_at(lead, lead.url, paths) == []


def test_the_pages_around_the_studies(demo, lead):
    paths = ["/", "/studies/new/", "/accounts/", "/accounts/login/", "/forms/", "/forms/links/"]
    paths += ["/accounts/users/", "/accounts/password/"]
    assert faults_at(lead, demo.url, paths) == []


def test_the_experts_pages(demo, new_page):
    expert = new_page(demo.expert_link)
    found = faults_of(expert)
    steps.give_profile(expert, "Engineer", 10, "Master")
    found += faults_at(expert, expert.url.removesuffix("questions/"), ["profile/", "review/", "questions/"])
    for choice in expert.get_by_label("I can't judge this").all():
        choice.check()
    press(expert, "Review my answers")
    press(expert, "Submit")
    assert found + faults_of(expert) == []
