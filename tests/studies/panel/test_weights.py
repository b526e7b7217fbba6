"""Pairwise comparisons, and the Weights card."""

import re
from itertools import combinations

from elicitation.template_filters import figure
from engine.analysis import analyse
from engine.study.validation import validate
from presentation.words import fine_percent
from studies import files, queueing
from tests.markup import words_on
from tests.people import create, tank, tank_rated, url, work


def test_a_preview_of_20_experts_names_the_pair_that_contradicts_and_saves_nothing(lead, lead_browser):
    codes = [f"E{number}" for number in range(1, 21)]
    study = create(tank(method={}, experts=[{"id": code} for code in codes]), lead)
    address = url("studies:comparisons", study)
    assert lead_browser.get(address).text.count("<select") == 190
    pairs = {f"{a}-{b}": "3.0" if a == "E1" else "1.0" for a, b in combinations(codes, 2)}

    page = words_on(lead_browser.post(address, pairs | {"preview": "part"}))
    assert re.findall(r"E\d+ ([\d.]+%)", page) == [fine_percent(3 / 22)] + [fine_percent(1 / 22)] * 19
    assert ("Consistency ratio 0.000 Consistent enough" in page, "most hurts" in page) == (True, False)

    reply = lead_browser.post(address, pairs | {"E1-E7": repr(1 / 9), "preview": "part"})
    assert "E1 against E7</a>. It is 1/9, and <strong>3</strong> would fit" in reply.text
    assert "pairwise" not in files.current_file(study)["method"]


def test_unfinished_comparisons_say_whom_they_leave_out(lead, lead_browser):
    study = create(tank(method={}, experts=[{"id": "E1"}, {"id": "E2"}, {"id": "E3"}]), lead)
    address = url("studies:comparisons", study)
    refused = lead_browser.post(address, {"E1-E2": "4.0", "E1-E3": "12"})
    assert '<option value="4.0" selected>' in refused.text
    assert re.findall(r'<select name="([^"]+)"[^>]*aria-invalid', refused.text) == ["E1-E3"]
    lead_browser.post(address, {"E1-E2": "4.0"})
    assert "2 pairs are not compared yet, so these figures leave out E3." in lead_browser.get(address).text


def test_the_card_has_the_equal_weight_result_beside_the_weighted_one(lead, lead_browser):
    experts = [{"id": "E1", "weight": 9}, {"id": "E2", "weight": 1}]
    file = tank_rated({"E1": "L", "E2": "H"}, {"E1": "L", "E2": "M"}, experts=experts, method={"weighting": "given"})
    study = create(file, lead)
    assert "appear here after the first run" in lead_browser.get(url("studies:panel", study)).text
    queueing.start(study, lead)
    work()
    page = lead_browser.get(url("studies:panel", study)).text
    assert 'data-label="Weight">90.0%' in page
    for label, weighting in (("As weighted", "given"), ("With equal weights", "equal")):
        point = analyse(validate(file | {"method": {"weighting": weighting}}))["gates"]["TOP"]["point"]
        assert f'data-label="{label}">{figure(point)}' in page


def test_saving_keeps_the_comparisons_of_an_expert_who_is_not_on_the_page(lead, lead_browser):
    pairwise = {"E1": {"E2": 2, "E3": 3}, "E3": {"E2": 5}}
    study = create(tank(method={"pairwise": pairwise}, experts=[{"id": f"E{n}"} for n in (1, 2, 3)]), lead)
    address = url("studies:comparisons", study)
    lead_browser.post(url("studies:exclude-seat", study, 3), {"reason": "On leave"})
    lead_browser.post(address, {"E1-E2": "4.0"})
    lead_browser.post(url("studies:restore-seat", study, 3))
    assert files.current_file(study)["method"]["pairwise"] == {"E1": {"E2": 4, "E3": 3}, "E3": {"E2": 5}}
    # From a page that was opened before the seat came back.
    lead_browser.post(address, {"E1-E2": "6.0"})
    assert files.current_file(study)["method"]["pairwise"] == {"E1": {"E2": 6, "E3": 3}, "E3": {"E2": 5}}
    lead_browser.post(address, {"E1-E2": "6.0", "E1-E3": "", "E2-E3": "2.0"})
    assert files.current_file(study)["method"]["pairwise"] == {"E1": {"E2": 6}, "E2": {"E3": 2}}
