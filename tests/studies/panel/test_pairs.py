"""Comparing a large panel in pairs, a part at a time."""

import re
from itertools import combinations

import pytest

from accounts.models import AuditEntry
from elicitation.models import Panel
from tests.markup import Markup, typed_on, words_on
from tests.people import browser_of, create, tank, tank_rated, url

CODES = [f"E{number}" for number in range(1, 61)]


def panel_of(lead, count, file=None):
    experts = [{"id": f"E{number}"} for number in range(1, count + 1)]
    return create((file or tank()) | {"method": {}, "experts": experts}, lead)


@pytest.fixture
def study(lead):
    return panel_of(lead, len(CODES))


@pytest.fixture
def address(study):
    return url("studies:comparisons", study)


def store_all(study, **changes):
    rows = {}
    for first, second in combinations(CODES, 2):
        if ratio := changes.get(f"{first}_{second}", 1.0):
            rows.setdefault(first, {})[second] = ratio
    Panel.objects.filter(pk=study.pk).update(comparisons=rows)


def stored(study):
    rows = Panel.objects.get(pk=study.pk).comparisons
    return {f"{first}-{second}": ratio for first, row in rows.items() for second, ratio in row.items()}


def pairs_on(page):
    return re.findall(r'<select name="(E\d+-E\d+)"', page.text)


def save(browser, page, **chosen):
    return Markup(page).press("Save").by(browser, **{name.replace("_", "-"): one for name, one in chosen.items()})


def test_the_largest_panel_has_a_small_page(lead, lead_browser):
    page = lead_browser.get(url("studies:comparisons", panel_of(lead, 500)))
    assert len(page.content) < 100_000
    assert "124,750 pairs are missing." in page.text


def test_an_experts_pages_hold_each_other_expert_once(address, lead_browser):
    pages = [lead_browser.get(address, {"expert": "E7", "page": number}) for number in (1, 2)]
    assert pairs_on(pages[0]) + pairs_on(pages[1]) == [f"E7-{code}" for code in CODES if code != "E7"]
    assert pairs_on(lead_browser.get(address, {"expert": "E0\0", "page": "-x"}))[:3] == ["E1-E2", "E1-E3", "E2-E3"]


def test_the_missing_pairs_are_listed_until_none_is_left(study, address, lead_browser):
    store_all(study, E2_E59=None, E30_E31=None)
    page = lead_browser.get(address)
    assert (pairs_on(page), "E59: 1 missing" in page.text) == (["E30-E31", "E2-E59"], True)
    page = save(lead_browser, page, E30_E31="2.0")
    assert (pairs_on(page), "1 pair is missing." in page.text) == (["E2-E59"], True)
    assert "Every pair is compared." in save(lead_browser, page, E2_E59="1.0").text
    assert len(stored(study)) == 1770


def test_the_pairs_that_a_run_waits_for_come_first(lead, lead_browser):
    study = panel_of(lead, 30, tank_rated({"E9": "L", "E30": "M"}, {"E20": "L"}))
    assert pairs_on(lead_browser.get(url("studies:comparisons", study)))[:3] == ["E9-E20", "E9-E30", "E20-E30"]


def test_saving_a_part_changes_only_what_was_chosen_on_it(study, address, lead_browser):
    store_all(study, E1_E2=None, E2_E3=2.5)
    lead_browser.post(url("studies:exclude-seat", study, 60), {"reason": "On leave"})
    before = stored(study)
    first, second = (lead_browser.get(address, {"expert": code}) for code in ("E1", "E2"))
    save(lead_browser, first, E1_E2="3.0")
    save(lead_browser, second, E2_E4="5.0", E2_E5="")
    del before["E2-E5"]
    assert stored(study) == before | {"E1-E2": 3, "E2-E4": 5}
    logged = AuditEntry.objects.filter(action="comparisons-changed").latest("pk").detail
    assert logged == {"comparisons": {"E2": {"E4": 5}}, "cleared": ["E2-E5"]}
    assert typed_on(lead_browser.get(address, {"expert": "E2"}), "E2-E1")["E2-E1"] == repr(1 / 3)


def test_a_page_is_saved_though_the_panel_has_changed_its_size(lead, lead_browser):
    study = panel_of(lead, 21)
    address = url("studies:comparisons", study)
    part = lead_browser.get(address, {"expert": "E7"})
    lead_browser.post(url("studies:remove-seat", study, 21))
    matrix = lead_browser.get(address)
    save(lead_browser, part, E7_E1="3.0", E7_E9="2.0")
    assert stored(study) == {"E7-E1": 3, "E7-E9": 2}
    lead_browser.post(url("studies:restore-seat", study, 21))
    save(lead_browser, matrix, E19_E20="4.0")
    assert stored(study)["E19-E20"] == 4


def test_a_refused_part_saves_nothing_and_keeps_the_choices(study, address, lead_browser):
    page = save(lead_browser, lead_browser.get(address, {"expert": "E3"}), E3_E1="4.0", E3_E2="12")
    assert re.findall(r'<select name="([^"]+)"[^>]*aria-invalid', page.text) == ["E3-E2"]
    assert stored(study) == {}
    save(lead_browser, page)
    assert stored(study) == {"E3-E1": 4}


def test_the_worst_pair_is_found_among_all_and_linked_on_its_page(study, address, lead_browser):
    store_all(study, E55_E58=9.0)
    page = lead_browser.get(address)
    assert "60 experts are weighed." in page.text
    link = re.search(r'hurts it is <a href="([^"]+)#id_E55-E58">', page.text)[1].replace("&amp;", "&")
    there = lead_browser.get(address + link)
    assert "E55-E58" in pairs_on(there)
    preview = lead_browser.post(address + link, typed_on(there, "E55-E58") | {"E55-E58": "1.0", "preview": "part"})
    assert ("most hurts" in there.text, "most hurts" in preview.text) == (True, False)
    assert stored(study)["E55-E58"] == 9


def test_those_left_out_are_not_all_named(address, lead_browser):
    page = save(lead_browser, lead_browser.get(address), E1_E2="2.0")
    assert "E21, E22 and 38 more." in words_on(page)


def test_a_reviewer_reads_a_part_and_cannot_save_it(study, address, reviewer):
    browser = browser_of(reviewer)
    assert browser.get(address, {"expert": "E2"}).text.count(" disabled>") == 50
    assert browser.post(f"{address}?expert=E2", {"E2-E1": "3.0"}).status_code == 403
    assert stored(study) == {}
