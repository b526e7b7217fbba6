"""What an installation has decided about who may get in, and who may be named.

`history` is read before the rows are exchanged and again after. What only the first reading has is what the backup
does not know. Comparing rows would not do: a member whom one side lacks may have been removed, or added later.
"""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from datetime import datetime

from accounts.models import ApiToken, AuditEntry, User
from accounts.tokens import hashed
from elicitation.models import Invitation, Seat

ACTOR, RESTORED = "restore", "backup-restored"
# For each action of the audit log: the kind of thing that it decides, and how it leaves it. Grants are here because
# one cancels an earlier withdrawal.
_ACTIONS = {
    "user-deactivated": ("account", "off"),
    "user-reactivated": ("account", "on"),
    "administrator-removed": ("administrator", "off"),
    "administrator-made": ("administrator", "on"),
    "creating-forbidden": ("creating", "off"),
    "creating-allowed": ("creating", "on"),
    "sign-on-unlinked": ("identity", "off"),
    "member-removed": ("role", "off"),
    "member-left": ("role", "off"),
    "member-added": ("role", "on"),
    "role-changed": ("role", "on"),
    "seat-removed": ("seat", "off"),
    "seat-excluded": ("seat", "excluded"),
    "seat-restored": ("seat", "on"),
    "seat-changed": ("address", "off"),
    "identity-erased": ("name", "off"),
    "links-revoked": ("links", "off"),
    "panel-made-confidential": ("naming", "off"),
    "panel-made-named": ("naming", "on"),
    "run-released": ("release", "on"),
    "study-archived": ("study", "off"),
    "study-unarchived": ("study", "on"),
    "study-deleted": ("deletion", "off"),
}


@dataclass(frozen=True)
class Decision:
    """How something was left at some time. It holds no secret and no expert's name, since it goes into the log."""

    at: datetime
    kind: str
    study: str
    # A user's address, a seat's id or a run's number. A deleted study's seats go by code, so readings can differ here.
    subject: str = field(compare=False)
    state: str = "off"
    # Which token, link or account, in terms that mean the same in every installation.
    row: str = ""

    def as_json(self) -> dict[str, str]:
        return asdict(self) | {"at": self.at.isoformat()}


def history() -> set[Decision]:
    """Read every decision that the database knows of, with those that earlier restores handed on."""
    return {*_logged(), *_revoked(), *_passwords(), *_handed_on()}


def unknown_here(decisions: set[Decision]) -> list[Decision]:
    """List those that this database lacks and that no later decision overrules, oldest first."""
    known = history()
    in_order = sorted([*known, *(decisions - known)], key=lambda one: one.at)
    latest = {(one.kind, one.study, one.subject, one.row): one for one in in_order}
    return sorted(set(latest.values()) - known, key=lambda one: one.at)


def _logged() -> Iterator[Decision]:
    # After a restore, a seat's code can be given to somebody else.
    seats = {(seat.panel_id, seat.code): str(seat.pk) for seat in Seat.objects.only("panel", "number")}
    for entry in AuditEntry.objects.filter(action__in=_ACTIONS).exclude(actor=ACTOR).iterator():
        (kind, state), detail = _ACTIONS[entry.action], entry.detail
        subject = detail.get("user") or detail.get("seat") or str(detail.get("run", ""))
        seat = seats.get((entry.study_id, subject)) if entry.study_id else None
        # An entry on links does not say which, so it counts only where their rows are gone.
        if (kind == "links" and seat) or (kind == "address" and "email" not in detail.get("fields", ())):
            continue
        state = detail.get("role", state) if state == "on" else state
        yield Decision(entry.at, kind, str(entry.study_id or ""), seat or subject, state)


def _revoked() -> Iterator[Decision]:
    """Read revoked tokens and links from their rows, so that it does not matter what ended them."""
    for at, key_hash in ApiToken.objects.exclude(revoked_at=None).values_list("revoked_at", "key_hash"):
        assert at
        yield Decision(at, "token", "", "", row=key_hash)
    links = Invitation.objects.exclude(revoked_at=None).values_list("revoked_at", "seat__panel", "seat", "created_at")
    for at, study, seat, created_at in links:
        assert at
        yield Decision(at, "link", str(study), str(seat), row=created_at.isoformat())


def _passwords() -> Iterator[Decision]:
    """Read each user's password, as of when they last set it or signed in."""
    changes = AuditEntry.objects.filter(study_id=None, action__in=("password-set", "password-changed"))
    changed_at = dict(changes.order_by("at").values_list("actor", "at"))
    for user in User.objects.all():
        at = max(filter(None, (user.created_at, user.last_login, changed_at.get(user.email))))
        yield Decision(at, "password", "", user.email, hashed(user.password), user.created_at.isoformat())


def _handed_on() -> Iterator[Decision]:
    for detail in AuditEntry.objects.filter(study_id=None, action=RESTORED).values_list("detail", flat=True):
        for stored in detail.get("decisions", []):
            yield Decision(**stored | {"at": datetime.fromisoformat(stored["at"])})
