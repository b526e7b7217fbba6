"""Ending again, in the restored rows, the access and the names that ended after the backup was made.

Each function takes one decision, and returns what it changed in words, or nothing if the backup was so already.
Rights are only lowered, except that a study is not left without a lead.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from uuid import UUID

from django.contrib.auth.hashers import make_password
from django.db.models import QuerySet

from accounts import audit, notices
from accounts.models import ApiToken, AuditEntry, Identity, User
from accounts.tokens import hashed
from accounts.users import user_for
from config.backups.decisions import ACTOR, Decision, history
from elicitation import consent, invitations, own_data, seats
from elicitation.models import Invitation, Panel, Seat
from engine.study.problems import shown
from studies.disclosure import RELEASE_LOST
from studies.library import lifecycle
from studies.models import Membership, Release, Role, Run, Study

# Never saved. It only names the actor in the audit log.
_RESTORE = User(email=ACTOR)
# The field that is switched off, the action to log, and the words.
_RIGHTS = {
    "account": ("is_active", "user-deactivated", "deactivated {}"),
    "administrator": ("is_administrator", "administrator-removed", "took administration from {}"),
    "creating": ("may_create_studies", "creating-forbidden", "took the right to create studies from {}"),
}


@dataclass(frozen=True)
class Replaced:
    """What is remembered of the installation that a backup replaces. Users are by address, and seats by id."""

    decisions: set[Decision]
    users: dict[str, User]
    seats: dict[str, Seat]
    notices: list[AuditEntry]


def read_installation() -> Replaced:
    users = {user.email: user for user in User.objects.all()}
    own = {str(seat.pk): seat for seat in Seat.objects.only("email", "exclusion_reason")}
    return Replaced(history(), users, own, list(notices.entries()))


def withdraw_again(decisions: list[Decision], replaced: Replaced) -> list[str]:
    """Apply these decisions, and return the notes for whoever restores."""
    appliers: dict[str, Callable[[Decision], str | None]] = {
        **dict.fromkeys(_RIGHTS, _take_right),
        "password": partial(_keep_password, replaced),
        "identity": _unlink,
        "token": _revoke_token,
        "role": _lower_role,
        "link": _revoke_links,
        "links": _revoke_links,
        "address": partial(_correct_address, replaced),
        "seat": partial(_remove_seat, replaced),
        "name": _erase,
        "naming": _make_confidential,
        "release": _remember_release,
        "study": _archive,
    }
    _keep_notices(replaced, _carry_over_accounts(replaced))
    had_administrator = _has_administrator()
    # Kind by kind, so that an erasure comes after all that could write to its seat.
    done = Counter(apply(one) for kind, apply in appliers.items() for one in decisions if one.kind == kind)
    notes = [f"applied again: {what}{f' ({count:,} in all)' * (count > 1)}." for what, count in done.items() if what]
    notes += _keep_leads(decisions)
    for study in Study.objects.filter(pk__in=[one.study for one in decisions if one.kind == "deletion"]):
        notes.append(f"{_title(study.panel)} was deleted after the backup, and is back. Its lead can delete it again.")
    if had_administrator and not _has_administrator():
        notes.append("no administrator is left. Make one with: elicitree adduser EMAIL --admin")
    return notes


def _has_administrator() -> bool:
    return User.objects.filter(is_administrator=True, is_active=True).exists()


def _title(panel: Panel) -> str:
    return f"“{shown(panel.title)}”"


def _carry_over_accounts(replaced: Replaced) -> set[str]:
    """Give each account that both sides hold its later state, and return their addresses."""
    shared = set()
    for user in User.objects.all():
        if (later := replaced.users.get(user.email)) and later.created_at == user.created_at:
            # A password link is signed with these two, so one that a sign-in or a deactivation ended would work again.
            user.last_login = _later(user.last_login, later.last_login)
            user.deactivations = max(user.deactivations, later.deactivations)
            # Or an account whose first sign-on came after the backup could get a password.
            user.is_sign_on_only |= later.is_sign_on_only
            user.warned_at = _later(user.warned_at, later.warned_at)
            user.save(update_fields=["last_login", "deactivations", "is_sign_on_only", "warned_at"])
            shared.add(user.email)
    return shared


def _later(*times: datetime | None) -> datetime | None:
    return max(filter(None, times), default=None)


def _keep_notices(replaced: Replaced, addresses: set[str]) -> None:
    """Copy the notices that the backup lacks, since a password that somebody else set is kept too."""
    known = {(entry.study_id, entry.at, entry.detail["user"]) for entry in notices.entries()}
    for entry in replaced.notices:
        if entry.detail["user"] in addresses and (entry.study_id, entry.at, entry.detail["user"]) not in known:
            entry.pk, entry._state.adding = None, True
            entry.save()


def _take_right(decision: Decision) -> str | None:
    field, action, words = _RIGHTS[decision.kind]
    holder = User.objects.filter(email=decision.subject, **{field: True})
    if decision.state != "off" or not holder.update(**{field: False}):
        return None
    audit.record(None, ACTOR, action, user=decision.subject)
    return words.format(decision.subject)


def _keep_password(replaced: Replaced, decision: Decision) -> str | None:
    same = User.objects.filter(email=decision.subject, created_at=datetime.fromisoformat(decision.row))
    user, later = same.first(), replaced.users.get(decision.subject)
    if user is None or hashed(user.password) == decision.state:
        return None
    if later and hashed(later.password) == decision.state and later.has_usable_password():
        same.update(password=later.password)
        return f"kept the newer password of {user.email}"
    # Also where the backup has none, since that ends the link by which the first was set.
    same.update(password=make_password(None))
    ended = f"ended the old password of {user.email}, who needs a link to set another"
    return ended if user.has_usable_password() else None


def _unlink(decision: Decision) -> str | None:
    if not Identity.objects.filter(user__email=decision.subject, created_at__lt=decision.at).delete()[0]:
        return None
    # Under the first action's name, it would be a second notice to the account's owner.
    audit.record(None, ACTOR, "sign-on-unlinked-again", user=decision.subject)
    return f"unlinked {decision.subject} from single sign-on"


def _revoke_token(decision: Decision) -> str | None:
    live = ApiToken.objects.filter(key_hash=decision.row, revoked_at=None)
    if not (token := live.first()):
        return None
    live.update(revoked_at=decision.at)
    audit.record(None, ACTOR, "token-revoked", token=token.pk)
    return f"revoked an API token of {token.user.email}"


def _lower_role(decision: Decision) -> str | None:
    member = Membership.objects.filter(study=UUID(decision.study), user__email=decision.subject).first()
    if member is None or decision.state in (member.role, Role.LEAD):
        return None
    if decision.state == "off":
        member.delete()
        audit.record(member.study_id, ACTOR, "member-removed", user=decision.subject)
        return f"removed {decision.subject} from {_title(member.study.panel)}"
    member.role = decision.state
    member.save()
    audit.record(member.study_id, ACTOR, "role-changed", user=decision.subject, role=member.role)
    return f"made {decision.subject} a {member.role} of {_title(member.study.panel)}"


def _keep_leads(decisions: list[Decision]) -> Iterator[str]:
    """Give a study whose leads have all gone those who took over from them."""
    successors = [one for one in decisions if (one.kind, one.state) == ("role", Role.LEAD)]
    led = Membership.objects.filter(role=Role.LEAD, user__is_active=True).values("study")
    gone = {one.subject for one in decisions if (one.kind, one.state) == ("account", "off")}
    for study in Study.objects.filter(pk__in=[one.study for one in successors]).exclude(pk__in=led):
        for email in (one.subject for one in successors if one.study == str(study.pk) and one.subject not in gone):
            user = user_for(email, ACTOR)
            study.memberships.update_or_create(user=user, defaults={"role": Role.LEAD})
            audit.record(study.pk, ACTOR, "role-changed", user=email, role=Role.LEAD)
            way_in = "" if user.can_sign_in else " They have yet to set a password or sign on."
            yield f"{email} leads {_title(study.panel)} again, which would have had no lead.{way_in}"


def _seats(decision: Decision) -> QuerySet[Seat]:
    own = Seat.objects.filter(panel=UUID(decision.study))
    is_code = decision.subject.startswith("E")
    return own.filter(number=int(decision.subject[1:])) if is_code else own.filter(pk=decision.subject)


def _revoke_links(decision: Decision) -> str | None:
    live = Invitation.objects.filter(seat__in=_seats(decision), revoked_at=None, created_at__lte=decision.at)
    if decision.row:
        live = live.filter(created_at=datetime.fromisoformat(decision.row))
    if not (link := live.first()):
        return None
    live.update(revoked_at=decision.at)
    audit.record(link.seat.panel_id, ACTOR, "links-revoked", seat=link.seat.code)
    return f"revoked a link of {link.seat.code} in {_title(link.seat.panel)}"


def _correct_address(replaced: Replaced, decision: Decision) -> str | None:
    """Give a seat its later address, or the user at the former one would have the seat and its reminders again."""
    later = replaced.seats.get(decision.subject)
    email = later.email if later else ""
    if not (seat := _seats(decision).exclude(email__in=("", email)).first()):
        return None
    invitations.readdress(seat, email, ACTOR)
    _seats(decision).update(email=email)
    audit.record(seat.panel_id, ACTOR, "address-changed", seat=seat.code)
    return f"{'corrected' if email else 'cleared'} the address of {seat.code} in {_title(seat.panel)}"


@contextmanager
def _opened(panel: Panel) -> Iterator[None]:
    """Open a panel for a change, since one that is archived in the backup may have been reopened since."""
    row = Panel.objects.filter(pk=panel.pk)
    was_closed = row.filter(is_closed=True).update(is_closed=False)
    yield
    row.update(is_closed=bool(was_closed))


def _remove_seat(replaced: Replaced, decision: Decision) -> str | None:
    if decision.state == "on" or not (seat := _seats(decision).filter(removed_by_hand=False).first()):
        return None
    later = replaced.seats.get(decision.subject)
    reason = (later and later.exclusion_reason) or "The reason was lost when a backup was restored."
    with _opened(seat.panel):
        seats.remove_seat(seat, _RESTORE, reason if decision.state == "excluded" else "")
    return f"took {seat.code} off the panel of {_title(seat.panel)}"


def _erase(decision: Decision) -> str | None:
    if not (seat := _seats(decision).first()):
        return None
    own_data.erase(seat, ACTOR)
    return f"erased the identity of {seat.code} in {_title(seat.panel)}"


def _make_confidential(decision: Decision) -> str | None:
    panel = Panel.objects.filter(pk=UUID(decision.study), is_confidential=False).first()
    if decision.state != "off" or panel is None:
        return None
    with _opened(panel):
        consent.set_confidential(panel.pk, True, _RESTORE)
    return f"made the panel of {_title(panel)} confidential"


def _remember_release(decision: Decision) -> str | None:
    """Release a run again. Reviewers have seen it, so later releases must be judged beside it."""
    if (study := Study.objects.filter(pk=UUID(decision.study)).first()) is None:
        return None
    finished = study.runs.filter(status=Run.Status.DONE, finished_at__lte=decision.at)
    if run := finished.filter(number=int(decision.subject)).first():
        Release.objects.get_or_create(run=run, defaults={"created_at": decision.at})
        audit.record(study.pk, ACTOR, "run-released", run=run.number)
        return f"released run {run.number} of {_title(study.panel)}"
    audit.record(study.pk, ACTOR, RELEASE_LOST, run=int(decision.subject))
    return f"noted that reviewers of {_title(study.panel)} saw a run that is lost, so later releases are rounded"


def _archive(decision: Decision) -> str | None:
    study = Study.objects.filter(pk=UUID(decision.study), archived_at=None).first()
    if decision.state != "off" or study is None:
        return None
    lifecycle.archive(study, _RESTORE)
    return f"archived {_title(study.panel)}"
