"""What the sections are written from. Whatever depends on who may see the experts is decided here."""

from dataclasses import dataclass
from functools import cached_property

from elicitation.models import Rating
from elicitation.questions import question_for
from elicitation.ratings import ratings_behind
from engine.study.schema import Event
from engine.study.schema import Study as StudyFile
from presentation.analysis import Analysis
from reports.document import Figure
from reports.figures.charts import charts_of
from reports.subject import Subject
from studies.dashboard.bounds import is_bounded
from studies.dashboard.rounded import rounded_page
from studies.dashboard.sections import Section
from studies.documents import Document
from studies.revisions import document_at


@dataclass(frozen=True)
class Material:
    subject: Subject

    @property
    def analysis(self) -> Analysis:
        return self.subject.analysis

    @property
    def file(self) -> StudyFile:
        return self.analysis.file

    @property
    def is_pooled(self) -> bool:
        """True of the rounded edition too, since it shows no expert either."""
        return not self.subject.shows_experts

    @property
    def is_for_leads_only(self) -> bool:
        return not self.is_pooled and self.subject.run.study.panel.is_confidential and bool(self.file.experts)

    @cached_property
    def seat_names(self) -> dict[str, str]:
        """Never an address, since a report is passed around."""
        if self.is_pooled:
            return {}
        seats = self.subject.run.study.panel.seats.all()
        return {seat.code: f"{name} ({seat.code})" for seat in seats if (name := seat.name or seat.alias)}

    @cached_property
    def judged_events(self) -> list[Event]:
        """Those whose value comes from the panel."""
        return [one for one in self.file.events if one.ratings is not None or one.masses is not None]

    @cached_property
    def rounded_page(self) -> Section:
        return rounded_page(self.analysis)

    @cached_property
    def bounded_ids(self) -> list[str]:
        return [name for name, result in self.analysis.by_id.items() if is_bounded(result)]

    @property
    def weighting(self) -> str:
        """A pooled file says `equal` of its one voice. The study's own rule is on its Method page for all to see."""
        if self.is_pooled:
            return str(self._revision.get("method", {}).get("weighting", "equal"))
        return self.file.method.weighting

    def charts(self, section: str, *, only: str = "", but: str | None = None) -> list[Figure]:
        """`only` and `but` are how the names of figures begin, for those that two sections share out."""
        figures = [one for one in self._charts.get(section, []) if one.name.startswith(only)]
        return [one for one in figures if but is None or not one.name.startswith(but)]

    def answers_to(self, event: Event) -> dict[str, Rating]:
        """By seat's code. Rationales are in these rows and in no run, so that they can be erased."""
        assert not self.is_pooled
        run, question = self.subject.run, question_for(self._event_keys[event.id], event, self.file.terms)
        return ratings_behind(run.study.panel, question, run.last_rating_id)

    @cached_property
    def _charts(self) -> dict[str, list[Figure]]:
        return {} if self.subject.is_rounded else charts_of(self.analysis, self.seat_names)

    @cached_property
    def _revision(self) -> Document:
        return document_at(self.subject.run.study, self.subject.run.revision_number)

    @cached_property
    def _event_keys(self) -> dict[str, str]:
        return {event["id"]: event["key"] for event in self._revision["events"]}
