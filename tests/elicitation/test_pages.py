"""The expert's way through the pages."""

from elicitation.seat_status import progress_of
from tests.markup import Markup, faults_on, words_on
from tests.people import PROFILE, replace, tank, url


def page_of(expert):
    return expert.get(expert.at("seat"), follow=True).resolver_match.url_name


def test_the_link_always_leads_to_where_the_expert_left_off(study, lead, expert):
    def where():
        return page_of(expert), progress_of(study.panel)[1].stage

    assert where() == ("profile", "opened")
    expert.give_profile()
    expert.save(0, choice="term:H")
    assert where() == ("questions", "in-progress")
    expert.rate("H", "abstain")
    assert where() == ("seat", "answered")
    replace(study, tank(events=[*tank()["events"], {"id": "NEW", "ratings": {}}]), lead)
    assert where() == ("questions", "in-progress")


def test_a_faulty_profile_keeps_what_was_typed(expert):
    page = expert.post(expert.at("profile"), PROFILE | {"title": "*other", "years": 101})
    assert set(faults_on(page)) == {"other_title", "years"}
    assert 'value="101"' in page.text


def test_nothing_is_preselected_and_no_other_experts_answer_is_shown(study, lead, expert):
    file = tank()
    file["events"][0]["rationales"] = {"E1": "It stuck last winter."}
    replace(study, file, lead)
    expert.give_profile()
    form = expert.get(expert.at("questions"))
    assert " checked" not in form.text
    assert "winter" not in form.text + expert.get(expert.at("review")).text


def test_the_review_page_submits_what_it_shows(expert):
    expert.give_profile()
    expert.save(0, choice="between", rationale="Two were found stuck.", **{"from": "L", "to": "M"})
    expert.save(1, choice="abstain")
    page = expert.get(expert.at("review"))
    for text in ("Between Low and Medium", "Two were found stuck."):
        assert text in page.text
    expert.post(expert.at("review"), Markup(page).press("Submit").values)
    assert [rating.answer for rating in expert.seat.ratings.order_by("pk")] == [{"between": ["L", "M"]}, "abstain"]
    assert words_on(expert.get(url("elicitation:my-forms"))).count(f"As {expert.seat} Submitted") == 1
