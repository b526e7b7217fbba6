"""The one way to write to the audit log."""

from typing import Any
from uuid import UUID

from accounts.models import AuditEntry, User


def record(study_id: UUID | None, actor: User | str, action: str, **detail: Any) -> None:
    """Append to the audit log. The actor is a user, a seat's code or the name of a command."""
    name = actor if isinstance(actor, str) else actor.email
    AuditEntry.objects.create(study_id=study_id, actor=name, action=action, detail=detail)
