"""What cannot be undone on a panel asks first, and says what it will cut off."""

import re

import pytest

from accounts.models import AuditEntry
from elicitation import calibration, rounds
from elicitation.panels import current_round
from tests.people import url


def hidden_fields(page):
    return dict(re.findall(r'type="hidden" name="(told|round|follows)" value="(.*?)"', page.text))


@pytest.mark.parametrize(
    ("route", "source", "warning"),
    [
        ("close-round", "rounds", "cannot be opened again"),
        ("revoke-links", "seat", "stops working for good"),
        ("remove-seat", "seat", "stops working for good"),
        ("exclude-seat", "seat", "stops working for good"),
        ("remove-calibration-question", "calibration-question", "cannot be undone"),
        ("ask-calibration-again", "calibration-question", "set aside for good"),
    ],
)
def test_the_button_leads_to_a_page_that_asks(study, lead, lead_browser, expert, route, source, warning):
    question = calibration.add_question(
        study.pk, {"label": "Hours", "description": "", "answer": 3, "axis": "linear"}, lead
    )
    calibration.submit(expert.seat, {question: [1, 2, 4]}, "copied")
    place = {"rounds": [], "seat": [2], "calibration-question": [question]}[source]
    address = url(f"studies:{route}", study, *place, *([2] if route.startswith("ask") else []))
    before = lead_browser.get(url(f"studies:{source}", study, *place)).text
    assert f'href="{address}"' in before
    assert f'action="{address}"' not in before
    count = AuditEntry.objects.count()
    assert warning in lead_browser.get(address).text
    assert AuditEntry.objects.count() == count
    assert lead_browser.post(address, {"reason": "Sells the gauge"}).status_code == 302
    assert AuditEntry.objects.count() > count


@pytest.mark.parametrize("route", ["close-round", "open-round"])
def test_closing_names_who_has_unsubmitted_answers_even_if_they_began_meanwhile(
    study, lead, lead_browser, expert, route
):
    rounds.open_round(study.pk, lead)
    address, tick = url(f"studies:{route}", study), {"close_first": "on"}
    page = lead_browser.get(address)
    assert "Nobody has answers that are begun" in page.text
    assert "E2, who has submitted 0 of 2" in page.text
    expert.save(0, choice="term:VH", rationale="Private so far")
    page = lead_browser.post(address, hidden_fields(page) | tick)
    assert "Nothing was closed, since E2 began to answer meanwhile" in page.text
    assert "<li>E2: 1 answer</li>" in page.text
    assert not re.search("Very high|Private so far", page.text)
    assert current_round(study.panel).closed_at is None
    lead_browser.post(address, hidden_fields(page) | tick)
    assert study.panel.rounds.get(number=1).closed_at


def test_an_answer_that_was_changed_back_is_not_unsubmitted(study, lead_script, expert):
    def unsubmitted():
        return lead_script.get(url("api:experts", study)).json()["results"][1]["unsubmitted"]

    expert.rate("L", "L")
    expert.save(0, choice="term:H")
    assert unsubmitted() == 1
    expert.save(0, choice="term:L")
    assert unsubmitted() == 0


def test_a_page_from_an_earlier_round_closes_no_later_one(study, lead, lead_browser):
    address = url("studies:close-round", study)
    shown = hidden_fields(lead_browser.get(address))
    rounds.close_round(study.pk, lead)
    assert "Round 1 is not open" in lead_browser.get(address, follow=True).text
    rounds.open_round(study.pk, lead)
    assert "Round 1 is not open" in lead_browser.post(address, shown, follow=True).text
    assert current_round(study.panel).closed_at is None
