"""A study's scope, assumptions and recommendations. Every edit is kept as a version."""

from dataclasses import asdict

from accounts import audit
from accounts.models import User
from elicitation import panels
from studies.access import get_study
from studies.models import Role, Statements, Study

PARTS = ("scope", "assumptions", "recommendations")


class Overlap(Exception):
    """Another lead changed the same parts, in another way."""

    def __init__(self, parts: list[str], number: int) -> None:
        super().__init__(parts)
        self.parts, self.number = parts, number


def statements_of(study: Study) -> Statements:
    version = study.statement_versions.first()
    return version.statements if version else Statements()


def current_number(study: Study) -> int:
    return study.statement_versions.values_list("number", flat=True).first() or 0


def statements_at(study: Study, number: int) -> Statements:
    """Read one version of the statements. Version 0 is empty. Raises StatementsVersion.DoesNotExist."""
    return study.statement_versions.get(number=number).statements if number else Statements()


def parts_changed(before: Statements, after: Statements) -> list[str]:
    return [part for part in PARTS if getattr(before, part) != getattr(after, part)]


def save(study: Study, mine: Statements, by: User, *, based_on: int | None = None) -> bool:
    """Save the parts that differ from the version that the lead saw, and say whether any did. Raises Overlap."""
    with panels.locked(study.pk):
        get_study(by, study.pk, role=Role.LEAD)
        number, current = current_number(study), statements_of(study)
        base = current if based_on is None else statements_at(study, based_on)
        changed = [part for part in parts_changed(base, mine) if part in parts_changed(current, mine)]
        if overlapping := [part for part in changed if part in parts_changed(base, current)]:
            raise Overlap(overlapping, number)
        if changed:
            merged = asdict(current) | {part: getattr(mine, part) for part in changed}
            study.statement_versions.create(number=number + 1, author=by, **merged)
            audit.record(study.pk, by, "statements-saved", version=number + 1)
        return bool(changed)
