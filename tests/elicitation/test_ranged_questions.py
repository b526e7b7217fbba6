"""Questions with their own wording, range and unit."""

import json
import re

import pytest

from elicitation.answers import Quantity
from elicitation.questions import question_for
from engine.study.events import Event
from engine.study.scales import SCALES
from tests.markup import words_on
from tests.people import Expert, create, ratings_in, replace, url, work

YEARLY = Quantity((1e-4, 1000), "per year")
DROP = {
    "id": "DROP",
    "label": "A load is dropped",
    "question": "How often does a crane drop a load?",
    "conditions": "200 lifts a year <b>",
    "range": [1e-4, 1],
    "unit": "per year",
    "ratings": {},
}


def crane(**changes):
    events = [DROP | changes, {"id": "HIT", "range": [0.01, 1], "ratings": {}}]
    return {"format": 1, "experts": [{"id": "E1"}], "events": events}


@pytest.fixture
def study(lead):
    return create(crane(), lead)


@pytest.fixture
def expert(study, lead):
    expert = Expert(study.panel.seats.get(), lead)
    expert.give_profile()
    return expert


def question(**keys):
    return question_for("k" * 32, Event(id="A", label="Pump fails", ratings={}, **keys), SCALES["seven-term"])


def test_a_question_of_a_plain_event_keeps_the_hashes_that_are_stored():
    assert (question().meaning, question().fingerprint) == (
        "1cbeedf1bd765605095082c0a0194d90",
        "57bb1597d0ff039654ca53ed02006c77",
    )


def test_the_range_and_the_unit_are_meaning_and_the_rest_is_wording():
    variants = [{}, {"range": [0.1, 1]}, {"range": [0.2, 1]}, {"range": [0.1, 1], "unit": "per year"}]
    assert len({question(**keys).meaning for keys in variants}) == 4
    reworded = [question(), question(question="Will it?"), question(conditions="Dry")]
    assert (len({one.meaning for one in reworded}), len({one.fingerprint for one in reworded})) == (1, 3)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("0,02", 0.02),
        ("12", 12),
        ("0.5 per year", 0.5),
        ("3/year", 3),
        ("1 in 1,000", 0.001),
        ("Once in 10,000 years", 1e-4),
        ("once every 5 years", 0.2),
        ("once in a thousand years", 0.001),
        ("once a year", 1),
        ("3 times a month", 36),
        ("twice a day", 730),
    ],
)
def test_ways_to_type_a_frequency(typed, value):
    assert YEARLY.read(typed) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("1%", "percentage"),
        ("often", "once in 100 years"),
        ("1,000", "two ways"),
        ("1,000 a year", "two ways"),
        ("once in 0 years", "divides by 0"),
        ("per year", "not a number"),
        ("0", "outside"),
        ("once an hour", "outside"),
    ],
)
def test_what_is_no_frequency(typed, words):
    with pytest.raises(ValueError, match=words):
        YEARLY.read(typed)


@pytest.mark.parametrize(
    "quantity", [YEARLY, Quantity((2, 50), "per day"), Quantity((0.2, 0.9)), Quantity((1e-9, 1e-5), "per lift")]
)
def test_the_examples_on_the_form_can_be_typed(quantity):
    figures, words = map(quantity.read, quantity.examples.split(" or "))
    assert words == pytest.approx(figures, rel=0.05)


def test_a_unit_that_is_no_time_takes_no_period():
    per_lift = Quantity((1e-6, 1), "per lift")
    assert per_lift.read("0.001 per lift") == 0.001
    with pytest.raises(ValueError, match="not a number"):
        per_lift.read("once a year")


def test_the_form_shows_the_wording_and_each_events_own_numbers(expert):
    page = expert.get(expert.at("questions"))
    medium = re.findall(r'>Medium</span>\s*<span class="term-value">(.*?)<', page.text)
    assert medium == ["once in 100 years", "1 in 10"]
    for text in (DROP["question"], "200 lifts a year &lt;b&gt;", "counted per year"):
        assert text in page.text


def test_a_number_outside_the_range_is_refused_with_the_range(expert):
    reply = expert.save(0, choice="number", low="0.01", likely="0.1", high="twice a year").json()
    assert not reply["answered"]
    assert "from once in 10,000 years to once a year (0.0001 to 1 per year)" in reply["fault"]
    reply = expert.save(1, choice="number", low="0.5%", likely="0.1", high="1").json()
    assert "from 1 in 100 to certain (0.01 to 1)" in reply["fault"]


def test_a_frequency_reaches_the_run_and_its_trace(study, expert, lead_browser):
    reply = expert.save(0, choice="number", low="once in 1000 years", likely="0.01", high="1 in 10").json()
    words = "Most likely once in 100 years; at least once in 1,000 years, at most once in 10 years"
    assert reply["said_back"] == words
    expert.save(1, choice="term:M")
    expert.submit()
    assert ratings_in(study)["DROP"] == {"E1": {"frequency": [0.001, 0.01, 0.1]}}
    assert 'value="0.001"' in expert.get(expert.at("questions")).text
    [run] = work()
    page = lead_browser.get(url("studies:event", study, run.number), {"id": "DROP"})
    assert json.loads(run.results)["events"]["DROP"]["point"] == pytest.approx(0.01)
    assert re.search(r"Point ?0\.0100 per year", words_on(page))
    for text in (words, DROP["question"], "0.0001 × (1 / 0.0001)<sup>0.500</sup>", "By a copied link"):
        assert text in page.text
    assert "Onisawa" not in page.text


def test_another_range_sets_the_answers_aside_until_it_is_undone(study, lead, expert):
    expert.rate("H", "M")
    [note] = replace(study, crane(range=[1e-3, 1]), lead)
    assert "no longer count" in note
    assert ratings_in(study) == {"DROP": {}, "HIT": {"E1": "M"}}
    replace(study, crane(question="How often?"), lead)
    assert ratings_in(study)["DROP"] == {"E1": "H"}
