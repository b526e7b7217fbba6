"""What a run would give away of single experts, alone or beside the runs that were released before it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import takewhile
from uuid import UUID

from django.db.models import Prefetch

from accounts.models import AuditEntry
from engine.analysis.rounding import rounded
from engine.judgement import anonymity
from engine.judgement.anonymity import FEWEST_TO_POOL, Judged
from engine.study.problems import listed
from studies.documents import Document
from studies.models import Release, Run
from studies.revisions import document_at
from studies.stored_runs import read_stored

RELEASE_LOST = "release-lost"
_LOST = "A released run was lost when a backup was restored, so nobody can tell what the difference from it shows."
_UNEQUAL = "The experts do not weigh the same, so whoever knows their weights can solve for who gave which answer."
_FEW = "Fewer than three experts judged {}, so the pooled answer shows what they said."
_CLOSE = "Only one or two experts' answers differ from those of released {}, so the difference shows them."
_ANEW = "The same answers were pooled in another way in released {}, and the two together tell who gave which."


@dataclass(frozen=True)
class _Answers:
    """Those of one run's events, by id, with the key that outlives each id."""

    judged: dict[str, Judged]
    keys: dict[str, str]
    names: dict[str, str]


def dangers_of_pooling(run: Run) -> list[str]:
    """Say how the pooled edition of a finished run could be tied to a person. Empty if it could not."""
    own = _answers_of(run.pk, run.finished_at)
    few = [f"“{own.names[id]}”" for id, one in own.judged.items() if len(one.counted) < FEWEST_TO_POOL]
    return [
        *([] if all(one.has_equal_weights for one in own.judged.values()) else [_UNEQUAL]),
        *([_FEW.format(listed(few, most=3))] if few else []),
        *dict.fromkeys(danger for _, danger in _beside_earlier_releases(run)),
    ]


def rounded_results(run: Run) -> Document:
    """The results of the rounded edition, without each point that could be tied to a person."""
    file, results = read_stored(run.pk)
    withheld = _telling_points(run.pk, run.finished_at) | {id for id, _ in _beside_earlier_releases(run)}
    return rounded(file, results, withheld, _doubts(run))


def worked_out(release: Release) -> Release:
    """Fill in what a release shows, when it is first read. That is then kept, so it stays what its reviewers saw."""
    if release.dangers is None:
        dangers = dangers_of_pooling(release.run)
        results = json.dumps(rounded_results(release.run), allow_nan=False) if dangers else ""
        Release.objects.filter(pk=release.pk, dangers__isnull=True).update(dangers=dangers, rounded_results=results)
        release.refresh_from_db(fields=["dangers"])
    return release


def _beside_earlier_releases(run: Run) -> Iterator[tuple[str, str]]:
    """Each event whose figure would say too much beside an earlier one, with the reason."""
    own = _answers_of(run.pk, run.finished_at)
    losses = AuditEntry.objects.filter(study_id__in=_with_the_same_panel(run.study_id), action=RELEASE_LOST)
    if release := Release.objects.filter(run=run.pk).first():
        losses = losses.filter(at__lt=release.created_at)
    if losses.exists():
        yield from ((id, _LOST) for id in own.judged)
    for earlier in _earlier_releases(run):
        which = str(earlier.run).lower() + " of a study with the same panel" * (earlier.run.study_id != run.study_id)
        for id, _, before in _counterparts(own, earlier.run):
            if anonymity.differs_by_few(own.judged[id], before):
                yield id, _CLOSE.format(which)
            elif anonymity.is_pooled_anew(own.judged[id], before):
                yield id, _ANEW.format(which)


def _doubts(run: Run) -> dict[str, float]:
    """For each event whose figure an earlier release gave, how much of it is still unknown."""
    own, doubts = _answers_of(run.pk, run.finished_at), dict[str, float]()
    for earlier in map(worked_out, _earlier_releases(run)):
        shown = json.loads(earlier.rounded_results)["events"] if earlier.dangers else None
        for id, former_id, before in _counterparts(own, earlier.run):
            if shown is None or "point" in shown[former_id]:
                doubts[id] = min(doubts.get(id, 1.0), anonymity.doubt_beside(own.judged[id], before))
    return doubts


def _earlier_releases(run: Run) -> list[Release]:
    related = Release.objects.filter(run__study__in=_with_the_same_panel(run.study_id))
    releases = related.prefetch_related(Prefetch("run", Run.objects.all()))
    return list(takewhile(lambda release: release.run_id != run.pk, releases))


def _with_the_same_panel(study_id: UUID) -> set[UUID]:
    """The study, and all that its panel was copied from or to. Their experts have the same codes."""
    family, new = set[UUID](), {study_id}
    while new:
        family |= new
        made = AuditEntry.objects.filter(study_id__in=new, action="study-created")
        originals = [one.detail["copy_of"] for one in made if "copy_of" in one.detail]
        copies = AuditEntry.objects.filter(study_id__in=[*new, *originals], action="study-copied")
        pairs = [{one.study_id, UUID(one.detail["copy"])} for one in copies if one.detail.get("with_panel")]
        new = {id for pair in pairs if pair & new for id in pair if id} - family
    return family


def _counterparts(own: _Answers, run: Run) -> Iterator[tuple[str, str, Judged]]:
    """Each judged event's id, with its id and answers in another run. It is looked for by its key and by its id."""
    other = _answers_of(run.pk, run.finished_at)
    by_key = {other.keys[id]: id for id in other.judged}
    for id in own.judged:
        for former_id in {by_key.get(own.keys[id], id), id} & other.judged.keys():
            yield id, former_id, other.judged[former_id]


# A run that a restore has put back in the queue finishes again, and may then hold another study.
@lru_cache(maxsize=16)
def _answers_of(run_id: UUID, finished_at: datetime | None) -> _Answers:
    run, (file, results) = Run.objects.get(pk=run_id), read_stored(run_id)
    keys = {event["id"]: event["key"] for event in document_at(run.study, run.revision_number)["events"]}
    return _Answers(anonymity.judged_events(file, results), keys, {event.id: event.name for event in file.events})


@lru_cache(maxsize=16)
def _telling_points(run_id: UUID, finished_at: datetime | None) -> frozenset[str]:
    """Search once for a run's preview and its release."""
    # From a hash that reviewers never see, so that they cannot repeat the search and learn from where it stopped.
    seed = int(Run.objects.values_list("sha256", flat=True).get(pk=run_id), 16)
    return frozenset(anonymity.telling_points(read_stored(run_id)[0], _answers_of(run_id, finished_at).judged, seed))
