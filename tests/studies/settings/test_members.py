from functools import partial

import pytest

from accounts.models import User
from studies.models import Role
from tests.accounts.steps import at_once, link_in, logged, send_mail, set_password, with_password
from tests.people import browser_of, script_of, url


def roles(study):
    return {member.user.email.removesuffix("@example.org"): member.role for member in study.memberships.all()}


def add(browser, study, email, role="reviewer"):
    return browser.post(url("studies:add-member", study), {"email": email, "role": role}, follow=True)


def change(browser, study, user, to):
    return browser.post(url("studies:change-member", study), {"member": user.pk, "change": to}, follow=True)


def test_a_user_is_added_made_a_lead_and_removed(study, lead_browser, outsider, mail_server):
    script = script_of(with_password(outsider))

    def may():
        return [send(url("api:runs", study)).status_code for send in (script.get, script.post)]

    add(lead_browser, study, " Outsider@Example.org")
    assert may() == [200, 403]
    change(lead_browser, study, outsider, "lead")
    assert may() == [200, 202]
    change(lead_browser, study, outsider, "remove")
    assert may() == [404, 404]
    assert "no longer has a role" in change(lead_browser, study, outsider, "lead").text
    assert logged(study_id=study.pk, detail__user=outsider.email) == ["member-added", "role-changed", "member-removed"]
    send_mail()
    assert mail_server == []


def test_a_new_address_gets_its_link_by_mail_and_the_lead_never_sees_it(study, lead_browser, mail_server):
    page = add(lead_browser, study, "new@example.org")
    send_mail()
    (message,) = mail_server
    assert (message.to, message.cc, message.reply_to) == (["new@example.org"], [], [])
    assert "/accounts/password/" not in page.text

    theirs = set_password(link_in(message))

    assert theirs.get(study.get_absolute_url()).status_code == 200
    ways_to_create = url("studies:new"), url("studies:copy-study", study)
    assert [theirs.get(page).status_code for page in ways_to_create] == [403, 403]


def test_without_mail_a_new_address_needs_an_administrator(study, lead_browser):
    page = add(lead_browser, study, "new@example.org")
    assert "must ask an administrator" in page.text
    assert "/accounts/password/" not in page.text
    assert not User.objects.get(email="new@example.org").can_sign_in


@pytest.mark.parametrize(
    ("email", "role", "fault"),
    [
        ("reviewer@example.org", "lead", "is a reviewer of this study already"),
        ("outsider@example.org", "lead", "deactivated"),
        ("nobody", "lead", "valid email"),
        ("new@example.org", "owner", "valid choice"),
    ],
)
def test_who_cannot_be_added(study, lead_browser, reviewer, outsider, email, role, fault):
    User.objects.filter(pk=outsider.pk).update(is_active=False)
    page = add(lead_browser, study, email, role)
    assert fault in page.text and f'value="{email}"' in page.text
    assert roles(study) == {"lead": "lead", "reviewer": "reviewer"}
    assert User.objects.count() == 3


def test_a_reviewer_leaves(study, reviewer):
    assert browser_of(reviewer).post(url("studies:leave", study)).url == url("studies:list")
    assert roles(study) == {"lead": "lead"}
    assert logged(actor=reviewer.email) == ["member-left"]


def test_a_lead_cannot_hand_the_study_to_nobody_or_to_a_mistyped_address(study, lead, lead_browser):
    add(lead_browser, study, "mistyped@example.org", "lead")
    pages = [change(lead_browser, study, lead, to) for to in ("reviewer", "remove")]
    pages.append(lead_browser.post(url("studies:leave", study), follow=True))
    assert all("needs a lead who can sign in" in page.text for page in pages)
    assert roles(study)["lead"] == "lead"

    with_password(User.objects.get(email="mistyped@example.org"))
    lead_browser.post(url("studies:leave", study))
    assert roles(study) == {"mistyped": "lead"}


@pytest.mark.parametrize("to", ["reviewer", "remove"])
@pytest.mark.parametrize("each_other", [False, True])
def test_of_two_leads_who_go_at_once_one_stays(study, lead, outsider, to, each_other):
    study.memberships.create(user=outsider, role=Role.LEAD)
    pairs = zip((lead, outsider), (outsider, lead) if each_other else (lead, outsider), strict=True)
    at_once(*[partial(change, browser_of(actor), study, user, to) for actor, user in pairs])
    assert study.memberships.filter(role=Role.LEAD).count() == 1
