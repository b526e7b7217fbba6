"""What a report is made from, as plain data: a run that `reports.subject` has read, or a study file.

A subject holds only what its readers may see.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property
from typing import NamedTuple

from engine.results.earlier import Correction
from engine.signatures import sha256_of
from engine.study.events import Event
from engine.study.schema import Study
from presentation.analysis import Analysis, RoundedAnalysis
from presentation.register import Entry, entries_of, in_words
from presentation.words import capitalised


class Hashes(NamedTuple):
    study_file: str
    results: str


@dataclass(frozen=True)
class SignOff:
    signer: str
    signed_at: datetime
    remark: str
    open_comments: int
    sha256: str
    # Whether it is of the statements that this report prints.
    is_of_this_wording: bool


@dataclass(frozen=True)
class AnswerNote:
    """What is known of an expert's answer besides its value."""

    reason: str = ""
    is_entered_by_lead: bool = False


@dataclass(frozen=True)
class PanelToday:
    """What a run does not keep of its panel. The first three count experts, and `below_quorum` events."""

    excluded: int
    spoken_for: int
    imported: int
    below_quorum: int
    quorum: int | None


@dataclass(frozen=True)
class Run:
    """A run on a server. What is costly to read, and needed by only some files, is a function."""

    number: int
    revision_number: int
    study_title: str
    # Those of this edition. The rounded one has none, and they are then empty.
    hashes: Hashes
    # In the full edition of a study that has a pooled one too.
    pooled_hashes: Hashes | None
    counted_experts: int
    answered_by: str
    shortfall: str
    panel_today: Callable[[], PanelToday]
    # By expert.
    notes_on: Callable[[Event], Mapping[str, AnswerNote]]
    bundle: Callable[[], bytes]


@dataclass(frozen=True)
class Files:
    """A study that was analysed straight from its files."""

    # As they were given: files, or one folder.
    names: Sequence[str]
    # By name, of each file that could be read a second time.
    sha256: Mapping[str, str]
    skipped: Sequence[str]
    # Of what `elicitree analyse --json` prints.
    results_sha256: str


@dataclass(frozen=True)
class Subject:
    analysis: Analysis | RoundedAnalysis
    origin: Run | Files
    analysed_at: datetime
    # The study's own rule, since a pooled file says `equal` of its one voice.
    weighting: str
    # By expert's id. Never an address, since a report is passed around.
    expert_names: Mapping[str, str]
    recommendations: Sequence[str] = ()
    # Who does what, which starts with those recommendations, and the day on which it stood so.
    register: Sequence[Entry] = ()
    register_day: date = field(default_factory=lambda: datetime.now(UTC).date())

    # Only a run has the rest.
    scope: str = ""
    assumptions: Sequence[str] = ()
    # Of any wording, oldest first.
    sign_offs: Sequence[SignOff] = ()
    # How the study differs from what the run analysed.
    changes: Sequence[str] = ()
    # Those made since the run was computed that may move its results.
    corrections: Sequence[Correction] = ()
    # The ids of the experts on whose account the results are provisional, each with why.
    awaited: Sequence[tuple[str, str]] = ()
    # False in the pooled and the rounded edition.
    shows_experts: bool = True
    # Whether it shows single experts of a confidential panel.
    is_for_leads_only: bool = False
    # How this edition, if it is the pooled one, could be tied to a person.
    dangers: Sequence[str] = ()

    @property
    def file(self) -> Study:
        return self.analysis.file

    @property
    def run(self) -> Run | None:
        return self.origin if isinstance(self.origin, Run) else None

    @property
    def is_rounded(self) -> bool:
        return isinstance(self.analysis, RoundedAnalysis)

    @property
    def signatures(self) -> list[SignOff]:
        """The sign-offs that cover this report's wording."""
        return [one for one in self.sign_offs if one.is_of_this_wording]

    @property
    def rejected(self) -> set[int]:
        """The places in `recommendations` of those that were rejected."""
        return {
            place for place, one in enumerate(self.register) if (one.kind, one.state) == ("recommendation", "rejected")
        }

    @property
    def remarks(self) -> list[str]:
        return [one.remark for one in self.sign_offs if one.remark]

    @property
    def corrected(self) -> str:
        """What is to be said of the corrections, if there are any."""
        said = [f"{capitalised(one.name)}: {one.reason}" for one in self.corrections]
        opening = "An earlier release computed this run, and a new one may give other results."
        return " ".join([opening, *said]) if said else ""

    @cached_property
    def judged_events(self) -> list[Event]:
        """Those whose value comes from the panel."""
        return [one for one in self.file.events if one.ratings is not None or one.masses is not None]


def subject_of_files(
    analysis: Analysis, names: Sequence[str], sha256: Mapping[str, str], skipped: Sequence[str] = ()
) -> Subject:
    """Describe a study that has just been analysed from the files with these names and hashes."""
    printed = f"{json.dumps(analysis.results, allow_nan=False)}\n"
    return Subject(
        analysis,
        Files(names, sha256, skipped, sha256_of(printed)),
        analysed_at=datetime.now(UTC),
        weighting=analysis.file.method.weighting,
        expert_names={one.id: f"{one.label} ({one.id})" for one in analysis.file.experts if one.name != one.id},
        recommendations=[in_words(one) for one in analysis.file.recommendations],
        register=entries_of(analysis.file, analysis.file.recommendations),
    )
