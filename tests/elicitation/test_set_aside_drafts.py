"""A draft never stands in for an answer that was submitted, entered or imported after it, or in a later round."""

import re
from importlib import import_module

import pytest
from django.apps import apps

from elicitation import rounds
from elicitation.models import Draft
from elicitation.questions import current_questions
from tests.people import PROFILE, ratings_in, replace, tank, tank_rated, url


def next_round(study, lead):
    rounds.close_round(study.pk, lead)
    rounds.open_round(study.pk, lead)


def form_of(expert):
    return expert.get(expert.at("questions")).text


def ticked(expert):
    return re.findall(r'value="term:(\w+)" checked', form_of(expert))


def hidden_fields(expert):
    """What the first question of the page, as it is now, sends with each answer."""
    meaning = current_questions(expert.seat.panel)[0].meaning
    return dict(re.findall(rf'type="hidden" name="{meaning}-(\w+)" value="(.*?)"', form_of(expert)))


def enter(study, lead, lead_browser):
    meaning = current_questions(study.panel)[0].meaning
    lead_browser.post(url("studies:enter-answers", study, 2), {f"{meaning}-choice": "term:L"})


def import_(study, lead, lead_browser):
    experts = [tank()["experts"][0], {"id": "E2", **PROFILE}]
    replace(study, tank_rated({"E1": "M", "E2": "L"}, {"E1": "L"}, experts=experts), lead)


def test_a_later_round_fills_in_the_submitted_answer_and_tells_of_the_draft(study, lead, expert, lead_browser):
    expert.rate("L", "M")
    expert.save(0, choice="term:VH", rationale="Rust <b>")
    next_round(study, lead)
    assert ticked(expert) == ["L", "M"]
    assert "Your answer: <strong>Low</strong>" in form_of(expert)
    assert "Your form earlier held “Very high” and the reason “Rust &lt;b&gt;”." in form_of(expert)
    assert "begun, not submitted" not in lead_browser.get(url("studies:panel", study)).text
    expert.submit()
    assert ratings_in(study)["GAUGE"]["E2"] == "L"
    assert "earlier held" not in form_of(expert)


def test_a_form_that_was_never_submitted_is_still_filled_in_for_the_next_round(study, lead, expert):
    expert.give_profile()
    expert.save(0, choice="term:VH")
    next_round(study, lead)
    assert ticked(expert) == ["VH"]
    assert "You submitted no answer." in form_of(expert)


def test_an_answer_that_arrives_after_closing_is_kept_for_the_next_round(study, lead, expert):
    expert.give_profile()
    rounds.close_round(study.pk, lead)
    assert expert.save(0, choice="term:VH").status_code == 409
    rounds.open_round(study.pk, lead)
    assert ticked(expert) == ["VH"]


@pytest.mark.parametrize("give", [enter, import_])
def test_an_answer_from_the_lead_sets_an_older_draft_aside_but_not_a_newer(study, lead, lead_browser, expert, give):
    expert.give_profile()
    expert.save(0, choice="term:VH")
    give(study, lead, lead_browser)
    assert ticked(expert) == ["L"]
    assert "earlier held “Very high”" in form_of(expert)
    assert expert.save(0, **hidden_fields(expert) | {"choice": "term:H", "sequence": 2}).status_code == 200
    assert ticked(expert) == ["H"]
    assert "not yet submitted the change" in form_of(expert)


def test_a_draft_stands_when_the_import_that_it_changed_is_undone(study, lead, lead_browser, expert):
    expert.give_profile()
    import_(study, lead, lead_browser)
    open_page = hidden_fields(expert)
    expert.save(0, **open_page | {"choice": "term:VH", "sequence": 1})
    lead_browser.post(url("studies:undo", study, 2))
    assert ticked(expert) == ["VH"]
    assert "<li>E2: 1 answer</li>" in lead_browser.get(url("studies:close-round", study)).text
    assert expert.save(0, **open_page | {"choice": "term:H", "sequence": 2}).status_code == 200
    assert ticked(expert) == ["H"]


def test_an_answer_entered_in_this_round_is_not_shown_under_the_former_one(study, lead, lead_browser, expert):
    expert.rate("VH", "M")
    next_round(study, lead)
    enter(study, lead, lead_browser)
    assert ticked(expert) == ["L", "M"]
    assert "You had answered <strong>Very high</strong>" in form_of(expert)


def test_a_page_from_the_last_round_changes_no_answer_and_no_newer_draft(study, lead, expert):
    expert.rate("L", "M")
    late = hidden_fields(expert) | {"choice": "term:VH", "sequence": 50}
    next_round(study, lead)
    assert expert.save(0, **late).status_code == 409
    assert ticked(expert) == ["L", "M"]
    assert "earlier held “Very high”" in form_of(expert)
    expert.save(0, choice="term:H")
    assert expert.save(0, **late).status_code == 409
    meaning = current_questions(study.panel)[0].meaning
    page = expert.post(expert.at("questions"), {f"{meaning}-{key}": value for key, value in late.items()}, follow=True)
    assert "Your page was out of date" in page.text
    assert ticked(expert) == ["H", "M"]


def test_a_browser_that_was_offline_does_not_count_past_an_answer_submitted_elsewhere(expert):
    expert.give_profile()
    offline = hidden_fields(expert) | {"choice": "term:VH", "sequence": 50}
    expert.rate("L", "M")
    assert expert.save(0, **offline).status_code == 409
    assert ticked(expert) == ["L", "M"]


def test_an_upgrade_keeps_only_the_drafts_that_are_surely_newer(study, lead, expert):
    def upgrade():
        Draft.objects.update(basis="")
        import_module("elicitation.migrations.0007_draft_basis").keep_drafts_that_are_surely_newer(apps, None)

    expert.rate("L", "M")
    expert.save(0, choice="term:VH")
    upgrade()
    assert ticked(expert) == ["VH", "M"]
    next_round(study, lead)
    upgrade()
    assert ticked(expert) == ["L", "M"]
