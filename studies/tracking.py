"""Finding out what an import, an undo or a restore does, by reading the study before and after it.

History keeps that, and a preview is the same step rolled back, so neither can differ from what is done.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from accounts.models import User
from elicitation import panels
from elicitation.changes import Change, Key, Notes, changes_between, state_of, without_identities
from elicitation.models import Seat
from elicitation.questions import current_questions, notes_on_changed_questions
from studies import revisions
from studies.editing.records import RecordsAtStake
from studies.models import PanelChanges, Study


@dataclass
class Effects:
    notes: Notes = field(default_factory=Notes)
    records: RecordsAtStake = field(default_factory=RecordsAtStake)
    # These two are known once the step has ended.
    panel: list[Change] = field(default_factory=list)
    is_saved: bool = False


@contextmanager
def tracked(
    study: Study, by: User, summary: str, *, file_name: str = "", undoes: int | None = None, model_only: bool = False
) -> Iterator[Effects]:
    """Lock the study for one step, and keep what that does to the panel with its revision.

    A step that changes only the panel gets a revision with this summary. `model_only` spares reading a large panel.
    """
    with panels.locked(study.pk):
        study.refresh_from_db()
        number, asked = study.revision_number, current_questions(study.panel)
        # Nothing comes before a study's first revision, so that is never taken back.
        state = state_of(study.panel) if number and not model_only else None
        yield (effects := Effects())
        effects.panel = [] if state is None else changes_between(state, state_of(study.panel))
        if effects.panel:
            panels.mark_changed(study.pk, announce=False)
            if study.revision_number == number:
                revisions.edit(study, lambda now: now, by, summary, based_on=number, undoes=undoes)
        effects.is_saved = study.revision_number != number
        if effects.is_saved and (effects.panel or file_name):
            revision = study.revisions.only("pk").get(number=study.revision_number)
            PanelChanges.objects.create(revision=revision, file_name=file_name, changes=_as_text(effects.panel))
        effects.notes.warnings += notes_on_changed_questions(study.panel, asked)
        study.refresh_from_db()


@contextmanager
def rehearsal(study: Study) -> Iterator[None]:
    """Roll back whatever is done to the study in this block."""
    with panels.locked(study.pk):
        study.refresh_from_db()
        yield
        transaction.set_rollback(True)
    study.refresh_from_db()


def panel_changes(study: Study, *, first: int, last: int) -> list[Change]:
    """List what the revisions with these numbers, and those between, did to the panel. Oldest first."""
    rows = _rows_between(study, first, last)
    return without_identities((change for row in rows for change in _read(row)), _erased(study.pk))


def unknown_imports(study: Study, *, first: int, last: int) -> list[int]:
    """List the numbers of those revisions that may have changed the panel in ways that were not kept."""
    return list(_rows_between(study, first, last).filter(is_unknown=True).values_list("revision__number", flat=True))


def _rows_between(study: Study, first: int, last: int) -> QuerySet[PanelChanges]:
    return _rows(study.pk).filter(revision__number__range=(first, last)).order_by("revision__number")


def forget_erased(panel_id: UUID, **_: Any) -> None:
    """Take erased experts out of a study's history, along with the names of its files, which may be theirs."""
    if erased := _erased(panel_id):
        for row in _rows(panel_id):
            row.file_name, row.changes = "", _as_text(without_identities(_read(row), erased))
            row.save()


def _rows(study_id: UUID) -> QuerySet[PanelChanges]:
    return PanelChanges.objects.filter(revision__study=study_id)


def _erased(panel_id: UUID) -> set[int]:
    return set(Seat.objects.filter(panel=panel_id).exclude(erased_at=None).values_list("number", flat=True))


def _as_text(changes: Iterable[Change]) -> str:
    return json.dumps(list(changes), ensure_ascii=False)


def _read(row: PanelChanges) -> list[Change]:
    return [Change(Key(*key), before, after) for key, before, after in json.loads(row.changes)]
