"""Three experts, invited through a real mail server: one at a desk, one on a phone and one by keyboard alone."""

import re

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import follow, headline, open_tab, press, question, rate

STUDY = "{format: 1, title: Seal study, focus: [SEAL], events: [{id: SEAL, label: Seal leaks, ratings: {}}]}"
SEAL = "Seal leaks"
NAMES = ("Operations", "Maintenance", "Design")


def onisawa(possibility):
    return 10 ** -(2.301 * ((1 - possibility) / possibility) ** (1 / 3))


def open_round(lead, mailbox, briefing):
    """The link in each expert's mail."""
    before = len(mailbox.messages)
    follow(lead, "Open a round")
    lead.get_by_label("Deadline").fill("2099-01-31")
    lead.get_by_label("Briefing").fill(briefing)
    press(lead, "Open the round")
    mailbox.wait_for_message(before + len(NAMES))
    texts = {message["To"].split("@")[0]: message.get_content() for message in mailbox.messages[before:]}
    assert all(briefing in text and "31 January 2099" in text for text in texts.values())
    return [re.search(r"http://\S+", texts[name.lower()])[0] for name in NAMES]


def tab_to(page, control):
    expect(control).to_be_attached()
    for _ in range(40):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return
    raise AssertionError(f"The Tab key does not reach {control}.")


def press_by_key(page, name):
    tab_to(page, page.get_by_role("button", name=name, exact=True))
    with page.expect_navigation():
        page.keyboard.press("Enter")


def give_profile_by_keys(page):
    press_by_key(page, "Start")
    for label, keys in (("Title", "Eng"), ("Years of experience", "10"), ("Highest education", "Mas")):
        tab_to(page, page.get_by_label(label, exact=True))
        page.keyboard.type(keys)
    press_by_key(page, "Continue")


def move_and_submit_by_keys(page, start, key, times):
    tab_to(page, page.get_by_role("radio", name=re.compile(f"^{start}")))
    for _ in range(times):
        page.keyboard.press(key)
    press_by_key(page, "Review my answers")
    press_by_key(page, "Submit")
    expect(page.get_by_role("heading", name="Thank you")).to_be_visible()


def test_two_rounds(lead, new_page, mailbox):
    steps.upload(lead, STUDY)
    for name in NAMES:
        steps.add_seat(lead, name, f"{name.lower()}@example.org")
    dashboard = lead.context.new_page()
    dashboard.goto(lead.url)
    open_tab(dashboard, "Dashboard")
    follow(lead, "Rounds")
    links = open_round(lead, mailbox, "Think of one year.")
    desk, phone, keyboard = new_page(links[0]), new_page(links[1], width=375, has_touch=True), new_page(links[2])

    steps.give_profile(desk, "Engineer", 10, "Master")
    rate(desk, SEAL, "Low")
    desk.get_by_label("Why?").fill("It was renewed in spring.")
    steps.submit(desk)

    steps.give_profile(phone, "Technician", 20, "HND")
    expect(phone.get_by_text("It was renewed in spring.")).to_have_count(0)
    phone.context.set_offline(True)
    rate(phone, SEAL, "Medium")
    phone.get_by_label("Why?").fill("Typed with no signal.")
    expect(phone.get_by_text("Not saved yet")).to_be_visible()
    phone.context.set_offline(False)
    phone.reload()
    expect(phone.get_by_label("Why?")).to_have_value("Typed with no signal.")
    steps.submit(phone)

    give_profile_by_keys(keyboard)
    move_and_submit_by_keys(keyboard, "Very low", "ArrowRight", 5)
    expect(keyboard.get_by_text("High", exact=True)).to_be_visible()
    # Low, Medium and High peak at 0.2, 0.5 and 0.8.
    assert f"{onisawa(0.5):.2e}" == "5.00e-03"
    expect(dashboard.locator(".run-line")).to_contain_text("3 of 3 experts")
    expect(headline(dashboard, "SEAL")).to_have_text("5.00 × 10⁻³")

    lead.reload()
    steps.follow(lead, "Close the round…")
    press(lead, "Close round 1")
    desk.reload()
    expect(desk.get_by_role("heading", name="Round 1 is closed")).to_be_visible()
    for page, link in zip((desk, phone, keyboard), open_round(lead, mailbox, "Read the reasons."), strict=True):
        page.goto(link)
    press(desk, "Start")
    steps.submit(desk)

    press(phone, "Start")
    spread = question(phone, SEAL).locator(".spread")
    expect(spread).to_contain_text("Your answer: Medium")
    expect(spread).to_contain_text("It was renewed in spring.")
    assert not re.search(r"Operations|Design|\bE[13]\b", phone.inner_text("main"))
    assert phone.evaluate("document.documentElement.scrollWidth") <= 375
    steps.submit(phone)

    press_by_key(keyboard, "Start")
    expect(keyboard.get_by_text("Typed with no signal.")).to_be_visible()
    move_and_submit_by_keys(keyboard, "High", "ArrowLeft", 2)
    assert f"{onisawa((0.2 + 0.5 + 0.5) / 3):.2e}" == "2.32e-03"
    expect(headline(dashboard, "SEAL")).to_have_text("2.32 × 10⁻³")

    # The mean distance between two experts fell from 0.4 to 0.2.
    lead.reload()
    moved = lead.locator("section", has_text="How agreement moved").get_by_role("row", name=SEAL)
    expect(moved.get_by_role("cell")).to_have_text(["0.60", "0.80", "+0.20"])
