"""What cannot be undone asks first, and a deletion says how the rest changes in meaning."""

import re

import pytest

from accounts import administration
from accounts.tokens import create_api_token
from accounts.users import add_user
from engine.study.parts import as_document
from studies.examples import example
from studies.models import Role
from tests.accounts.steps import with_password
from tests.editor import Panel
from tests.markup import Markup
from tests.people import browser_of, create, url
from tests.scenarios import words_on
from tests.studies.industrial import three_pumps


@pytest.mark.parametrize(
    ("who", "link", "question", "roles"),
    [
        ("lead", "change=remove", "other@example.org loses access", {"lead": "lead"}),
        ("lead", "change=reviewer", "Only another lead can make you a lead", {"lead": "reviewer", "other": "lead"}),
        ("lead", "/leave/", "Only a lead can bring you back", {"other": "lead"}),
        ("other", "/leave/", "Only a lead can bring you back", {"lead": "lead"}),
    ],
)
def test_ending_a_role_asks_first(study, lead, who, link, question, roles):
    other = with_password(add_user("other@example.org", by="tests"))
    study.memberships.create(user=other, role=Role.LEAD if who == "lead" else Role.REVIEWER)
    browser = browser_of({"lead": with_password(lead), "other": other}[who])
    settings = Markup(browser.get(url("studies:settings", study)))
    assert not [one for one in settings.presses if one.label.startswith(("Leave", "Remove", "Make reviewer: lead"))]

    asked = browser.get(next(one for one in settings.links if link in one))
    assert question in words_on(asked) and study.memberships.count() == 2

    (press,) = Markup(asked).presses
    press.by(browser)
    assert {one.user.email.partition("@")[0]: one.role for one in study.memberships.all()} == roles


def test_the_only_lead_is_not_asked_what_would_be_refused(study, lead_browser):
    page = lead_browser.get(url("studies:leave", study), follow=True)
    assert "needs a lead who can sign in" in page.text and "Leave the study?" not in page.text


def test_other_acts_that_cannot_be_undone_are_behind_their_warning(study, lead, lead_browser, expert, outsider):
    administration.appoint(lead, by="tests")
    create_api_token(lead, "Monthly")
    for address, label in (
        (url("accounts:account"), "Revoke"),
        (url("accounts:user", outsider), "Deactivate"),
        (url("studies:panel", study), "Make the panel confidential"),
    ):
        page = lead_browser.get(address).text
        assert re.search(rf'<details class="asks-first">(?:(?!</details>).)*<button[^>]*>{label}', page, re.DOTALL)
        assert len(re.findall(f"<button[^>]*>{label}", page)) == 1


def with_gate(lead, inputs, **gate):
    events = [{"id": name, "probability": 0.1} for name in "ABCD"]
    gates = [{"id": "TOP", "inputs": list(inputs), **gate}]
    return create({"format": 1, "events": events, "gates": gates}, lead)


@pytest.mark.parametrize(
    ("inputs", "gate", "ending"),
    [
        ("ABC", {"type": "atleast", "k": 2}, ", and goes from 2-of-3 to 2-of-2, which is an AND gate."),
        (["not A", *"BCD"], {"type": "atleast", "k": 2}, ", and goes from 2-of-4 to 2-of-3."),
        (
            "AB",
            {"type": "atleast", "k": 2},
            ". It is 2-of-2, and is left with too few inputs until you lower k or add one.",
        ),
        ("AB", {"type": "and"}, ", and then occurs without it, which can make it far more likely."),
        ("AB", {"type": "xor"}, ", and needs another in its place."),
        ("A", {"type": "not"}, ", its only input."),
        ("AB", {"type": "or"}, "."),
    ],
)
def test_deleting_an_input_says_what_its_gate_becomes(lead, lead_browser, inputs, gate, ending):
    panel = Panel(lead_browser, with_gate(lead, inputs, **gate), id="A", delete="")
    assert f"<li>The gate “TOP” loses “A”{ending}</li>" in panel.text


@pytest.mark.parametrize(("change", "now"), [({"removed": "A"}, "2-of-2"), ({"reuse": "D"}, "2-of-4")])
def test_so_does_changing_the_inputs_in_the_gates_own_form(lead, lead_browser, change, now):
    panel = Panel(lead_browser, with_gate(lead, "ABC", type="atleast", k=2), id="TOP")
    panel.save(**change)
    assert f"“TOP” was 2-of-3, and is now {now}." in lead_browser.get(panel.address).text


def test_deleting_says_what_becomes_of_a_common_cause_group_records_and_the_dashboard(lead, lead_browser):
    def said(file, name):
        return " ".join(Panel(lead_browser, create(file, lead), id=name, delete="").consequences)

    pumps, kick = three_pumps(), as_document(example("drilling-kick"))
    assert "loses this member, and goes from 3 to 2" in said(pumps, pumps["common_causes"][0]["members"][-1])
    assert "Its 3 records go too." in said(kick, "RAMS")
    assert "The dashboard then leads with another result." in said(kick, "uncontrolled")
