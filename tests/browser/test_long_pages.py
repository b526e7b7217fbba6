import json
from urllib.parse import urljoin

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import follow, press, question, rate


def upload(lead, events, experts):
    seats = [{"id": f"E{number}"} for number in range(1, experts + 1)]
    rated = [{"id": f"X{number}", "label": f"Pump {number} fails", "ratings": {}} for number in range(events)]
    steps.upload(lead, json.dumps({"format": 1, "title": "Pumps", "events": rated, "experts": seats}))
    steps.open_tab(lead, "Panel")


def test_turning_to_other_pairs_asks_before_it_drops_choices(lead):
    upload(lead, events=1, experts=40)
    lead.goto(urljoin(lead.url, "comparisons/"))
    asked = []
    lead.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    pair = lead.get_by_label("E1 against E2", exact=True)
    pair.select_option(label="3")

    with lead.expect_event("dialog"):
        lead.get_by_role("button", name="Show", exact=True).click(no_wait_after=True)
    expect(pair).to_have_value("3.0")
    press(lead, "Save")

    expect(lead.get_by_text("779 pairs are missing")).to_be_visible()
    assert asked == ["beforeunload"]


def test_a_long_form_leads_to_the_next_open_question_and_then_to_its_end(lead, new_page):
    upload(lead, events=11, experts=0)
    steps.add_seat(lead, "Operations")
    expert = new_page(steps.link_for(lead, "Operations"), width=375)
    steps.give_profile(expert, "Engineer", 10, "Master")
    for number in set(range(11)) - {6}:
        rate(expert, f"Pump {number} fails", "Low")
    expect(expert.locator("[data-answered-count]")).to_have_text("10")
    expert.reload()

    follow(expert, "Next open")
    expect(question(expert, "Pump 6 fails")).to_be_in_viewport()
    rate(expert, "Pump 6 fails", "Low")
    follow(expert, "To the end")

    expect(expert.get_by_role("button", name="Review my answers")).to_be_in_viewport()
