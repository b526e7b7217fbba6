"""What a request costs must not grow with what is stored. benchmarks/ has the times."""

import json
import re

from django.db import connection
from django.db.models.signals import post_init
from django.template.defaultfilters import date
from django.test.utils import CaptureQueriesContext

from elicitation import invitations, rounds
from elicitation.models import Rating
from elicitation.questions import current_questions
from elicitation.ratings import latest_rating, latest_ratings
from studies.library import lifecycle, views
from studies.models import Run
from tests.people import create, tank, url


def cost(request):
    """How many queries it makes, and how many rows become objects."""
    loaded = []

    def note(instance, **_):
        loaded.append(instance)

    post_init.connect(note)
    try:
        with CaptureQueriesContext(connection) as queries:
            assert request().status_code == 200
    finally:
        post_init.disconnect(note)
    return len(queries), len(loaded)


def titles(page):
    return re.findall(r'class="row-title"[^>]*>([^<]*)', page.text)


def test_the_list_has_pages_whose_cost_does_not_grow(lead, lead_browser, monkeypatch):
    monkeypatch.setattr(views, "STUDIES_A_PAGE", 2)

    def listed(**query):
        return lead_browser.get(url("studies:list"), query)

    for title in ("Pump A", "Pump B"):
        create(tank(title=title), lead)
    before = cost(listed)
    _, _, newest = (create(tank(title=title), lead) for title in ("Pump C", "Tank D", "Tank E"))
    lifecycle.archive(newest, lead)
    assert cost(listed) == before
    assert [titles(listed(page=n)) for n in (1, 2, 3)] == [["Tank D", "Pump C"], ["Pump B", "Pump A"], ["Tank E"]]
    assert ">Archived<" in listed(page=3).text
    assert "No open studies" not in listed(page=3).text
    assert titles(listed(q=" tank\0", page="x")) == ["Tank D", "Tank E"]
    assert "q=pump&amp;page=2" in listed(q="pump").text
    assert "No studies found." in listed(q="%").text


def test_the_list_counts_each_seat_once_and_finds_only_ones_own(study, lead_browser, outsider):
    create(tank(title="Tank of another"), outsider)
    for number, status in enumerate((Run.Status.DONE, Run.Status.DONE, Run.Status.FAILED), 1):
        study.runs.create(number=number, status=status, finished_at=f"2020-01-0{number}T12:00Z")
    page = lead_browser.get(url("studies:list"), {"q": "Tank"})
    assert titles(page) == ["Tank overflow"]
    assert re.search(r"2 experts · analysed .*2020-01-02", page.text)


def test_ratings_that_no_longer_count_are_not_loaded(study, expert, lead_browser):
    expert.rate("L", "M")
    pages = [lambda: lead_browser.get(url("studies:panel", study)), lambda: expert.get(expert.at("questions"))]
    for page in pages:
        page()
    before = list(map(cost, pages))
    rows = list(Rating.objects.values("seat_id", "question_id", "round_id", "answer", "channel"))
    Rating.objects.bulk_create(Rating(**row) for row in rows * 9)
    assert list(map(cost, pages)) == before
    counted = {rating.pk for own in latest_ratings(study.panel).values() for rating in own.values()}
    assert counted == set(Rating.objects.order_by("-pk").values_list("pk", flat=True)[:4])


def test_a_longer_history_takes_no_more_queries_or_objects(study, expert, lead_browser):
    expert.rate("L", "M")
    pages = [lambda: lead_browser.get(url("studies:seat", study, 2)), lambda: expert.get(expert.at("own-answers"))]
    for page in pages:
        page()
    before = list(map(cost, pages))
    expert.rate("H", "abstain")
    assert list(map(cost, pages)) == before
    earlier = pages[0]().text.partition("Earlier answers")[2]
    assert re.findall(r'"row">([^<]*).*?<td>([^<]*)', earlier) == [
        ("Alarm is missed", "Medium"),
        ("Gauge sticks", "Low"),
    ]
    at = expert.seat.ratings.earliest("pk").created_at
    assert f'Round 1, <time datetime="{date(at, "c")}">{date(at, "j M Y, H:i")} UTC</time>' in earlier


def test_the_download_that_is_written_in_parts_is_what_json_would_write(expert):
    def answers():
        reply = expert.get(expert.at("own-answers"))
        assert reply.text == json.dumps(reply.json(), indent=2, ensure_ascii=False)
        return [(one["question"]["label"], one["answer"], one["rationale"]) for one in reply.json()["answers"]]

    assert answers() == []
    odd = 'é}\n  "answers": []'
    expert.give_profile()
    expert.save(0, choice="between", rationale=odd, **{"from": "L", "to": "M"})
    expert.save(1, choice="abstain")
    expert.submit()
    assert answers() == [("Gauge sticks", {"between": ["L", "M"]}, odd), ("Alarm is missed", "abstain", "")]


def test_my_forms_takes_as_many_queries_for_many_seats_and_tells_them_apart(study, lead, expert):
    def my_forms():
        return expert.get(url("elicitation:my-forms"))

    expert.rate("L", "M")
    query_count, _ = cost(my_forms)
    others = {title: create(tank(title=title), lead) for title in ("Awaited", "Missed", "Unasked", "Asked again")}
    for other in others.values():
        expert.post(invitations.copy_link(other.panel.seats.get(number=1 if other.title == "Asked again" else 2), lead))
    rounds.close_round(others["Missed"].pk, lead)
    rounds.open_round(others["Unasked"].pk, lead, assignments={"E2": []})
    rounds.close_round(others["Asked again"].pk, lead)
    rounds.open_round(others["Asked again"].pk, lead)
    assert dict(zip(titles(my_forms()), re.findall(r'class="badge[^>]*>([^<]*)', my_forms().text), strict=True)) == {
        "Tank overflow": "Submitted",
        "Awaited": "To be answered",
        "Missed": "Round closed",
        "Unasked": "Nothing to rate",
        "Asked again": "To be answered",
    }
    assert cost(my_forms)[0] == query_count
    expert.save(0, choice="term:H")
    assert "Submitted" not in my_forms().text


def test_a_rating_that_was_taken_back_does_not_uncover_an_older_one(study):
    seat = study.panel.seats.get(number=1)
    first, second = current_questions(study.panel)
    seat.ratings.create(question=first, round=study.panel.rounds.get(), answer=None, channel="imported")
    assert list(latest_ratings(study.panel)[seat.pk]) == [second.meaning]
    assert latest_rating(seat, first.meaning) is None
    assert latest_rating(seat, second.meaning).answer == "L"


def test_an_autosave_makes_six_queries(study, expert):
    assert expert.save(0, choice="term:L").json()["answered"]
    fields = {"question": current_questions(study.panel)[0].meaning, "sequence": 2, "choice": "term:M"}
    query_count, _ = cost(lambda: expert.post(expert.at("autosave"), fields))
    assert query_count == 6
