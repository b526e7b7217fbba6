"""What a run would give away of single experts, alone or beside the runs that were released before it."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from uuid import UUID

from django.db.models import Prefetch

from accounts.models import AuditEntry
from engine.analysis.rounding import rounded
from engine.judgement import anonymity
from engine.judgement.anonymity import FEWEST_TO_POOL, Judged
from engine.results.rounded import RoundedResults
from engine.study.problems import listed
from studies.caching import BYTES_PER_ID, cached_within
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
    """The answers on one run's events, by id, with the key that outlives each id."""

    judged: dict[str, Judged]
    keys: dict[str, str]
    names: dict[str, str]


def assessed(release: Release) -> Release:
    """Fill in what a release shows, when it is first read. That is then kept, so it stays what its reviewers saw."""
    if release.dangers is None:
        disclosure = Disclosure(release.run)
        dangers = disclosure.dangers()
        results = json.dumps(disclosure.rounded_results(), allow_nan=False) if dangers else ""
        Release.objects.filter(pk=release.pk, dangers__isnull=True).update(dangers=dangers, rounded_results=results)
        release.refresh_from_db(fields=["dangers"])
    return release


class Disclosure:
    """One finished run, set beside the earlier releases of its panel."""

    def __init__(self, run: Run) -> None:
        self._run, self._own = run, _answers_of(run, run.finished_at)
        self._studies = _with_the_same_panel(run.study_id)
        related = Release.objects.filter(run__study__in=self._studies)
        releases = list(related.prefetch_related(Prefetch("run", Run.objects.all())))
        self._release = next((release for release in releases if release.run_id == run.pk), None)
        self._earlier = releases[: releases.index(self._release)] if self._release else releases

    def dangers(self) -> list[str]:
        """Say how the pooled edition could be tied to a person. Empty if it could not."""
        own = self._own
        few = [f"“{own.names[id]}”" for id, one in own.judged.items() if len(one.counted) < FEWEST_TO_POOL]
        return [
            *([] if all(one.has_equal_weights for one in own.judged.values()) else [_UNEQUAL]),
            *([_FEW.format(listed(few, most=3))] if few else []),
            *dict.fromkeys(danger for _, danger in self._telling_differences),
        ]

    def rounded_results(self) -> RoundedResults:
        """Make the rounded edition, without each point that could be tied to a person."""
        run, analysis = self._run, read_stored(self._run)
        withheld = _telling_points(run, run.finished_at) | {id for id, _ in self._telling_differences}
        return rounded(analysis.file, analysis.results, withheld, self._doubts())

    @cached_property
    def _telling_differences(self) -> list[tuple[str, str]]:
        """Each event whose figure would say too much beside an earlier one, with the reason."""
        judged, study_id = self._own.judged, self._run.study_id
        losses = AuditEntry.objects.filter(study_id__in=self._studies, action=RELEASE_LOST)
        if self._release:
            losses = losses.filter(at__lt=self._release.created_at)
        found = [(id, _LOST) for id in judged] if losses.exists() else []
        for earlier in self._earlier:
            which = str(earlier.run).lower() + " of a study with the same panel" * (earlier.run.study_id != study_id)
            for id, _, before in self._counterparts(earlier.run):
                if anonymity.differs_by_few(judged[id], before):
                    found.append((id, _CLOSE.format(which)))
                elif anonymity.is_pooled_anew(judged[id], before):
                    found.append((id, _ANEW.format(which)))
        return found

    def _doubts(self) -> dict[str, float]:
        """Say, for each event whose figure an earlier release gave, how much of it is still unknown."""
        doubts: dict[str, float] = {}
        for earlier in map(assessed, self._earlier):
            shown = json.loads(earlier.rounded_results)["events"] if earlier.dangers else None
            for id, former_id, before in self._counterparts(earlier.run):
                if shown is None or "point" in shown[former_id]:
                    doubts[id] = min(doubts.get(id, 1.0), anonymity.doubt_beside(self._own.judged[id], before))
        return doubts

    def _counterparts(self, run: Run) -> Iterator[tuple[str, str, Judged]]:
        """Yield each judged event's id, with its id and answers in another run, found by its key and by its id."""
        other = _answers_of(run, run.finished_at)
        by_key = {other.keys[id]: id for id in other.judged}
        for id in self._own.judged:
            for former_id in {by_key.get(self._own.keys[id], id), id} & other.judged.keys():
                yield id, former_id, other.judged[former_id]


def _with_the_same_panel(study_id: UUID) -> set[UUID]:
    """Collect the study, and all that its panel was copied from or to. Their experts have the same codes."""
    family, new = set[UUID](), {study_id}
    while new:
        family |= new
        made = AuditEntry.objects.filter(study_id__in=new, action="study-created")
        originals = [one.detail["copy_of"] for one in made if "copy_of" in one.detail]
        copies = AuditEntry.objects.filter(study_id__in=[*new, *originals], action="study-copied")
        pairs = [{one.study_id, UUID(one.detail["copy"])} for one in copies if one.detail.get("with_panel")]
        new = {id for pair in pairs if pair & new for id in pair if id} - family
    return family


# A run that a restore has put back in the queue finishes again, and may then hold another study.
@cached_within(megabytes=32)
def _answers_of(run: Run, finished_at: datetime | None) -> tuple[_Answers, int]:
    analysis = read_stored(run)
    keys = {event["id"]: event["key"] for event in document_at(run.study, run.revision_number)["events"]}
    names = {event.id: event.name for event in analysis.file.events}
    judged = anonymity.judged_events(analysis.file, analysis.results)
    size = BYTES_PER_ID * (len(keys) + len(judged) * len(analysis.file.experts))
    return _Answers(judged, keys, names), size


@cached_within(megabytes=4)
def _telling_points(run: Run, finished_at: datetime | None) -> tuple[frozenset[str], int]:
    """Search for the points that give an answer away, once for a run's preview and its release."""
    # From a hash that reviewers never see, so that they cannot repeat the search and learn from where it stopped.
    seed = int(Run.objects.values_list("sha256", flat=True).get(pk=run.pk), 16)
    points = frozenset(anonymity.telling_points(read_stored(run).file, _answers_of(run, finished_at).judged, seed))
    return points, BYTES_PER_ID * len(points)
