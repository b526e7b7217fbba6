"""A restore gives back the work of its backup, and none of the access or names that have ended since."""

import json

import pytest
from django.test import Client
from django.utils import timezone

from accounts import administration, notices, tokens
from accounts.links import password_link
from accounts.models import ApiToken, AuditEntry, Identity, User
from accounts.users import add_user, allow_creating
from config.backups import databases, tables
from config.backups.saving import save
from elicitation import consent, invitations, own_data, seats
from elicitation.models import Panel, Seat
from reports.models import Export
from studies.editions import release_of
from studies.library import lifecycle
from studies.models import Membership, Role, Study
from studies.runs import releasing
from studies.settings import members
from tests.accounts.steps import PASSWORD, is_let_in, set_password, signs_in, with_password, works
from tests.backups.test_restoring import members as files_in
from tests.backups.test_restoring import restored
from tests.panels import plant
from tests.people import browser_of, create, script_of, url
from tests.reports import test_keeping
from tests.studies.privacy import test_releases

run = test_keeping.run
NEW_PASSWORD = "another long enough phrase"


@pytest.fixture
def back_up(tmp_path):
    def made():
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.zip"
        save(path)
        return path

    return made


def change_password(browser):
    typed = {"old_password": PASSWORD, "new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    assert browser.post(url("accounts:change-password"), typed).status_code == 302


def roles():
    return dict(Membership.objects.values_list("user__email", "role"))


def opens(link):
    return Client().get(link).status_code == 200


def forget_everything():
    """Leaves an installation that knows nothing of its past, as a new one does."""
    with databases.rewriting(models := tables.models_at(tables.known_migrations())):
        for table in models:
            databases.empty(table)


def test_accounts_tokens_and_rights_stay_ended(lead, outsider, back_up):
    administration.appoint(with_password(lead), by="tests")
    administration.appoint(outsider, by="tests")
    Identity.objects.create(user=outsider, issuer="https://id.example.org", subject="former")
    ended, kept, of_the_leaver = script_of(lead), script_of(lead), script_of(outsider)
    backup = back_up()
    ApiToken.objects.filter(pk=lead.api_tokens.earliest("pk").pk).update(revoked_at=timezone.now())
    administration.set_administrator(outsider, False, lead)
    allow_creating(outsider, False, lead)
    administration.unlink(outsider, lead)
    administration.deactivate(outsider, lead)

    notes = restored(backup)

    outsider.refresh_from_db()
    assert not (outsider.is_active or outsider.is_administrator or outsider.may_create_studies)
    assert not Identity.objects.exists()
    administration.reactivate(outsider, lead)
    assert [is_let_in(script) for script in (ended, kept, of_the_leaver)] == [False, True, False]
    assert notes == [
        "applied again: deactivated outsider@example.org.",
        "applied again: took administration from outsider@example.org.",
        "applied again: took the right to create studies from outsider@example.org.",
        "applied again: unlinked outsider@example.org from single sign-on.",
        "applied again: revoked an API token of lead@example.org.",
        "applied again: revoked an API token of outsider@example.org.",
    ]


def test_an_old_password_and_ended_password_links_do_not_come_back(lead, outsider, reviewer, back_up):
    browser = browser_of(with_password(lead))
    ended_by_signing_in, ended_by_deactivation = password_link(with_password(reviewer)), password_link(outsider)
    backup = back_up()
    change_password(browser)
    assert signs_in(reviewer.email)
    administration.deactivate(outsider, lead)
    administration.reactivate(outsider, lead)

    assert restored(backup) == ["applied again: kept the newer password of lead@example.org."]

    assert (signs_in(lead.email), signs_in(lead.email, NEW_PASSWORD)) == (False, True)
    assert not works(ended_by_signing_in) and not works(ended_by_deactivation)
    assert User.objects.get(pk=outsider.pk).is_active


def test_a_takeover_since_the_backup_still_shows_to_the_owner_and_their_studies(study, lead, outsider, back_up):
    administration.give_api_token(with_password(lead), by="adduser")
    Identity.objects.create(user=lead, issuer="https://id.example.org", subject="former")
    backup = back_up()
    set_password(administration.copy_password_link(lead, outsider), NEW_PASSWORD)
    administration.unlink(lead, outsider)
    told, warned_at = notices.history(lead), User.objects.get(pk=lead.pk).warned_at

    for _ in range(2):
        restored(backup)
        lead.refresh_from_db()
        assert (len(told), notices.history(lead), lead.warned_at) == (4, told, warned_at)

    page = browser_of(lead).get(url("studies:audit", study)).text
    assert page.count("outsider@example.org copied a link that sets the password of lead@example.org") == 1
    assert page.count("adduser made an API token") == 1
    assert "Somebody else had a way into your account" in page


def test_roles_are_lowered_and_never_raised(study, lead, back_up):
    with_password(lead)
    given = {"gone": Role.LEAD, "left": Role.REVIEWER, "lowered": Role.LEAD, "raised": Role.REVIEWER, "back": Role.LEAD}
    users = {name: members.add(study, f"{name}@example.org", role, lead) for name, role in given.items()}
    backup = back_up()
    members.remove(study, users["gone"], lead)
    members.remove(study, users["left"], users["left"])
    members.change_role(study, users["lowered"], Role.REVIEWER, lead)
    members.change_role(study, users["raised"], Role.LEAD, lead)
    members.remove(study, users["back"], lead)
    members.add(study, "back@example.org", Role.LEAD, lead)

    assert "applied again: removed gone@example.org from “Tank overflow”." in restored(backup)

    expected = {"lead": "lead", "lowered": "reviewer", "raised": "reviewer", "back": "lead"}
    assert roles() == {f"{name}@example.org": role for name, role in expected.items()}
    page = browser_of(lead).get(url("studies:audit", study)).text
    assert "restore removed gone@example.org from the study" in page


def test_a_study_and_a_server_that_changed_hands_are_not_left_to_nobody_in_silence(study, lead, back_up):
    administration.appoint(lead, by="tests")
    backup = back_up()
    successor = with_password(members.add(study, "successor@example.org", Role.LEAD, lead))
    administration.appoint(successor, by="tests")
    members.remove(study, lead, successor)
    administration.deactivate(lead, successor)

    *_, on_the_study, on_the_server = restored(backup)

    assert roles() == {"successor@example.org": "lead"}
    assert on_the_study.startswith("successor@example.org leads “Tank overflow” again")
    assert "adduser EMAIL --admin" in on_the_server


def test_links_seats_and_addresses_stay_as_the_lead_left_them(study, lead, back_up):
    revoked, kept, excluded, back, mistyped = (
        seats.add_seat(study.pk, lead, email=f"{number}@example.org") for number in range(5)
    )
    links = [invitations.copy_link(seat, lead) for seat in (revoked, kept, excluded)]
    backup = back_up()
    invitations.revoke(revoked, lead)
    seats.remove_seat(excluded, lead, "Works for the vendor")
    seats.remove_seat(back, lead)
    seats.restore_seat(back, lead)
    seats.update_seat(mistyped, lead, email="right@example.org")

    restored(backup)

    assert [opens(link) for link in links] == [False, True, False]
    removed = Seat.objects.exclude(removed_at=None).values_list("pk", "exclusion_reason")
    assert list(removed) == [(excluded.pk, "Works for the vendor")]
    assert Seat.objects.get(pk=mistyped.pk).email == "right@example.org"
    log = json.dumps(list(AuditEntry.objects.values_list("detail", flat=True)))
    assert "vendor" not in log and "right@" not in log


def test_the_user_at_a_mistyped_address_does_not_get_the_seat_back_by_its_copied_link(study, lead, outsider, back_up):
    User.objects.update(email_verified_at=timezone.now())
    seat = seats.add_seat(study.pk, lead, email=outsider.email)
    link = invitations.copy_link(seat, lead)

    def has_seat():
        return browser_of(outsider).get(url("elicitation:seat", seat)).status_code != 404

    assert has_seat()
    backup = back_up()
    seats.update_seat(seat, lead, email="right@example.org")
    assert not has_seat()

    restored(backup)

    assert (has_seat(), opens(link)) == (False, True)


@pytest.mark.parametrize("is_deleted", [False, True])
def test_an_erased_name_is_in_no_row_and_no_kept_report(run, lead, back_up, is_deleted):
    seat = run.study.panel.seats.get(number=1)
    link = invitations.copy_link(seat, lead)
    assert "Telltalename" in test_keeping.text_of(test_keeping.made(run, "docx"))
    backup = back_up()
    own_data.erase(seat, seat.code)
    if is_deleted:
        lifecycle.delete(run.study, lead)

    notes = restored(backup)

    assert "applied again: erased the identity of E1 in “Tank overflow”." in notes
    assert ("was deleted after the backup, and is back" in notes[-1]) == is_deleted
    assert b"Telltalename" not in b"".join(files_in(back_up()).values())
    assert not Export.objects.exists() and not opens(link)
    assert Seat.objects.get(pk=seat.pk).ratings.count() == 2


def test_a_panel_stays_confidential_also_if_the_backup_has_it_archived(run, lead, reviewer, back_up):
    test_keeping.made(run, "docx")
    lifecycle.archive(run.study, lead)
    backup = back_up()
    lifecycle.unarchive(run.study, lead)
    consent.set_confidential(run.study_id, True, lead)

    assert restored(backup) == ["applied again: made the panel of “Tank overflow” confidential."]

    assert list(Panel.objects.values_list("is_confidential", "is_closed")) == [(True, True)]
    assert not Export.objects.exists()


def test_a_study_stays_archived(study, lead, expert, back_up):
    backup = back_up()
    lifecycle.archive(study, lead)
    assert restored(backup) == ["applied again: archived “Tank overflow”."]
    assert Study.objects.get().archived_at and not opens(expert.link)


def test_a_second_restore_revives_nobody_whom_the_first_did_not_hold(study, lead, back_up):
    with_password(lead)
    monday = back_up()
    member, user = members.add(study, "member@example.org", Role.REVIEWER, lead), add_user("user@example.org", lead)
    browser, script = browser_of(with_password(member)), script_of(member)
    seat = seats.add_seat(study.pk, lead, name="Telltalename")
    tuesday = back_up()
    change_password(browser)
    members.remove(study, member, lead)
    administration.deactivate(user, lead)
    for token in member.api_tokens.all():
        tokens.revoke_api_token(token, member)
    own_data.erase(seat, lead)

    assert restored(monday) == []
    assert restored(monday) == []
    restored(tuesday)

    assert roles() == {lead.email: "lead"} and not User.objects.get(pk=user.pk).is_active
    assert not is_let_in(script) and not signs_in(member.email)
    assert Seat.objects.get(pk=seat.pk).name == ""


def test_a_second_restore_revives_no_password_link_that_was_used(lead, back_up):
    monday = back_up()
    link = password_link(add_user("new@example.org", lead))
    tuesday = back_up()
    set_password(link)

    restored(monday)
    restored(tuesday)

    assert not works(link)


def test_an_erasure_does_not_hit_another_expert_who_had_the_same_code(study, lead, back_up):
    monday = back_up()
    first = seats.add_seat(study.pk, lead, name="First")
    tuesday = back_up()
    restored(monday)
    second = seats.add_seat(study.pk, lead, name="Second")
    own_data.erase(second, lead)

    assert restored(tuesday) == []
    assert (first.code, Seat.objects.get(pk=first.pk).name) == (second.code, "First")


def test_a_newer_backup_overrules_an_installation_that_is_behind_it(study, lead, reviewer, back_up):
    browser = browser_of(with_password(lead))
    members.remove(study, reviewer, lead)
    administration.deactivate(reviewer, lead)
    monday = back_up()
    administration.reactivate(reviewer, lead)
    members.add(study, reviewer.email, Role.LEAD, lead)
    change_password(browser)
    friday = back_up()
    forget_everything()
    restored(monday, replace=False)

    assert restored(friday) == []

    assert roles()[reviewer.email] == "lead" and User.objects.get(pk=reviewer.pk).is_active
    assert signs_in(lead.email, NEW_PASSWORD)


def test_the_password_and_notices_of_another_installations_account_are_not_taken_over(lead, back_up):
    with_password(lead)
    backup = back_up()
    forget_everything()
    change_password(set_password(administration.copy_password_link(add_user(lead.email, by="tests"), "adduser")))

    assert restored(backup) == []
    assert signs_in(lead.email) and not notices.history(lead)


def test_later_releases_are_still_judged_beside_those_since_the_backup(lead, back_up):
    study = create(plant(test_releases.THREE, "equal"), lead)
    consent.set_confidential(study.pk, True, lead)
    kept = test_releases.analysed(study, lead)
    backup = back_up()
    releasing.release(kept, lead)
    test_releases.released(study, lead, plant([["VH"] * 3] * 4, "equal"))

    notes = " ".join(restored(backup))

    assert "released run 1" in notes
    assert "saw a run that is lost" in notes
    assert release_of(kept).edition == "pooled"
    [danger] = test_releases.released(Study.objects.get(), lead).release.dangers
    assert "was lost when a backup was restored" in danger


def test_a_first_sign_on_since_the_backup_still_rules_out_a_password(outsider, back_up, settings):
    settings.OIDC_ISSUER = "https://id.example.org"
    backup = back_up()
    User.objects.update(is_sign_on_only=True)
    restored(backup)
    assert not User.objects.get().may_use_password
