"""The pages of a panel take as many queries for many events, experts and rounds as for few."""

from elicitation import rounds
from elicitation.questions import current_questions
from elicitation.ratings import ratings_after_each, ratings_by_round
from tests.markup import Markup
from tests.people import PROFILE, Expert, create, tank, url
from tests.studies.test_growth import cost


def panel_of(lead, events, experts):
    codes = [f"E{n}" for n in range(1, experts + 1)]
    rated = [{"id": f"X{n}", "ratings": dict.fromkeys(codes, "M")} for n in range(events)]
    gates = [{"id": "TOP", "type": "or", "inputs": [event["id"] for event in rated]}]
    return create(tank(experts=[{"id": code} | PROFILE for code in codes], events=rated, gates=gates), lead)


def queries_of_pages(lead, lead_browser, events, experts, closed_rounds):
    study = panel_of(lead, events, experts)
    browsers = [Expert(seat, lead) for seat in study.panel.seats.all()]
    for number in range(closed_rounds):
        for browser in browsers:
            browser.rate(*["LH"[number % 2]] * events)
        rounds.close_round(study.pk, lead)
        rounds.open_round(study.pk, lead)
    for browser in browsers:
        browser.save(0, choice="term:VH")
    expert = browsers[0]
    leads = ("panel", "rounds", "open-round", "close-round", "preview", "comparisons", "calibration")
    pages = {name: (lead_browser, url(f"studies:{name}", study)) for name in leads}
    pages |= {name: (lead_browser, url(f"studies:{name}", study, 1)) for name in ("seat", "enter-answers")}
    pages |= {name: (expert, expert.at(name)) for name in ("questions", "review", "profile", "own-answers")}
    pages["welcome"] = expert, expert.link

    def count(browser, address):
        browser.get(address)
        return cost(lambda: browser.get(address))[0]

    counts = {name: count(*page) for name, page in pages.items()}
    expert.submit()
    counts["done"] = count(expert, expert.at("seat"))
    rounds.close_round(study.pk, lead)
    return counts | {"closed": count(expert, expert.at("seat"))}


def test_queries_do_not_grow_with_events_experts_or_rounds(lead, lead_browser):
    assert queries_of_pages(lead, lead_browser, 4, 4, 3) == queries_of_pages(lead, lead_browser, 2, 2, 1)


def test_all_rounds_read_at_once_are_as_each_read_alone(study, lead, expert):
    expert.rate("L", "M")
    first = rounds.close_round(study.pk, lead)
    second = rounds.open_round(study.pk, lead)
    expert.rate("H", "H")
    gauge, alarm = current_questions(study.panel)
    expert.seat.ratings.create(question=gauge, round=first, answer="VL", channel="imported")
    expert.seat.ratings.create(question=alarm, round=second, answer=None, channel="imported")
    found = list(ratings_after_each(study.panel, [first, second]))
    assert found == [ratings_by_round(study.panel, number) for number in (1, 2)]
    assert [sorted(one.answer for one in each[expert.seat.pk].values()) for each in found] == [["M", "VL"], ["VL"]]


def test_a_large_panels_sets_of_questions_are_sent_only_when_asked_for(lead, lead_browser):
    study = panel_of(lead, 40, 26)
    address = url("studies:open-round", study)
    page = lead_browser.get(address)
    assert (page.text.count('name="events"'), page.text.count('name="E26"')) == (40, 0)
    asked = lead_browser.get(next(link for link in Markup(page).links if "sets" in link))
    refused = lead_browser.post(address, {"scope": "each"})
    assert [reply.text.count('name="E26"') for reply in (asked, refused)] == [40, 40]


def test_a_seat_with_more_ratings_than_sqlite_nests_conditions_opens(lead, lead_browser):
    study = panel_of(lead, events=1100, experts=1)
    assert "X1099" in lead_browser.get(f"{study.get_absolute_url()}panel/E1/").content.decode()
