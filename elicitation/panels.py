"""A panel as a whole: making one, and changing it under its lock."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from uuid import UUID

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import F, OuterRef, Subquery
from django.utils.module_loading import import_string

from accounts import audit
from accounts.models import User
from elicitation.models import Panel, Round
from engine.study.parts import as_document
from engine.study.schema import Method

# By the seats' codes, as `Panel.comparisons` has them.
Comparisons = Mapping[str, Mapping[str, float]]
Changes = Mapping[str, Mapping[str, float | None]]


def create_panel() -> Panel:
    panel = Panel.objects.create()
    Round.objects.create(panel=panel, number=1)
    return panel


def current_round(panel: Panel) -> Round:
    return panel.rounds.latest("number")


def current_rounds(panel_ids: Iterable[UUID]) -> dict[UUID, Round]:
    latest = Round.objects.filter(panel=OuterRef("panel")).order_by("-number").values("number")[:1]
    return {round.panel_id: round for round in Round.objects.filter(panel__in=panel_ids, number=Subquery(latest))}


def method_of(panel: Panel) -> Method:
    return Method.model_validate(json.loads(panel.method))


@contextmanager
def locked(panel_id: UUID, *, even_if_closed: bool = False) -> Iterator[Panel]:
    """Give the panel as it stands, in a transaction during which nobody else changes it or its study.

    A change that was authorised before the study was archived, and gets the lock after, is refused here.
    """
    with transaction.atomic():
        panel = Panel.objects.select_for_update(no_key=True).get(pk=panel_id)
        if panel.is_closed and not even_if_closed:
            raise PermissionDenied("This study has just been archived, so your change was not saved.")
        yield panel


def mark_changed(panel_id: UUID, *, announce: bool = True) -> None:
    """Note, under the lock, a change that results depend on. With `announce`, PANEL_CHANGED hears of it on commit."""
    Panel.objects.filter(pk=panel_id).update(version=F("version") + 1)
    if announce:
        # The change is stored by then, so a fault in what follows must not look like a failed save.
        transaction.on_commit(lambda: import_string(settings.PANEL_CHANGED)(panel_id), robust=True)


def describe(panel: Panel, title: str, briefing: str, method: Method) -> None:
    """Copy onto the panel what the experts' pages show of the study."""
    # The experts' pages read this, so it must never hold a known answer.
    choices = as_document(method.model_copy(update={"calibration": None}))
    panel.title, panel.briefing, panel.method = title, briefing, json.dumps(choices)
    panel.save(update_fields=["title", "briefing", "method"])


def show_numbers(panel: Panel, shown: bool, by: User) -> None:
    with locked(panel.pk):
        if Panel.objects.filter(pk=panel.pk).exclude(shows_numbers=shown).update(shows_numbers=shown):
            audit.record(panel.pk, by, "numbers-shown" if shown else "numbers-hidden")


def with_comparisons(stored: Comparisons, changes: Changes) -> dict[str, dict[str, float]]:
    """Set these pairs in a copy, and clear those given as None. Any other stays, such as an excluded expert's."""
    rows = defaultdict(dict, {first: dict(row) for first, row in stored.items()})
    for first, row in changes.items():
        for second, ratio in row.items():
            rows[first].pop(second, None)
            rows[second].pop(first, None)
            if ratio is not None:
                rows[first][second] = ratio
    return {first: row for first, row in rows.items() if row}


def ratio_of(comparisons: Comparisons, first: str, second: str) -> float | None:
    """Find how many times the first outweighs the second, whichever way round the pair is stored."""
    if reverse := comparisons.get(second, {}).get(first):
        return 1 / reverse
    return comparisons.get(first, {}).get(second)


def set_comparisons(panel_id: UUID, changes: Changes, by: User) -> None:
    """Store `with_comparisons`. The log gets these pairs alone, since a large panel is saved in thousands of parts."""
    with locked(panel_id) as panel:
        mark_changed(panel_id)
        cleared = [
            f"{first}-{second}"
            for first, row in changes.items()
            for second, ratio in row.items()
            if ratio is None and ratio_of(panel.comparisons, first, second)
        ]
        panel.comparisons = with_comparisons(panel.comparisons, changes)
        panel.save(update_fields=["comparisons"])
        audit.record(panel_id, by, "comparisons-changed", comparisons=with_comparisons({}, changes), cleared=cleared)


def comparisons_among(panel: Panel, ids: dict[str, str]) -> dict[str, dict[str, float]]:
    """Pick the comparisons between the seats with these codes, in their order and under the ids that they map to."""
    rows = {
        first: {ids[second]: row[second] for second in ids if second in row}
        for code, first in ids.items()
        if (row := panel.comparisons.get(code))
    }
    return {first: row for first, row in rows.items() if row}
