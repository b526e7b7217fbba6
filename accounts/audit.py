"""The one way to write to the audit log."""

from uuid import UUID

from accounts.models import AuditEntry, User


def record(study_id: UUID | None, actor: User | str, action: str, **detail: object) -> None:
    """Append to the audit log. The actor is a user, a seat's code or the name of a command."""
    name = actor if isinstance(actor, str) else actor.email
    AuditEntry.objects.create(study_id=study_id, actor=name, action=action, detail=detail)


def record_about(owner: User, actor: User | str, action: str, **detail: object) -> bool:
    """Append to the server's log, and to that of each of the owner's studies. Returns whether they have any."""
    study_ids = list(owner.memberships.values_list("study_id", flat=True))
    for study_id in [None, *study_ids]:
        record(study_id, actor, action, **detail)
    return bool(study_ids)
