"""How the risk moved as dated records came in."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.notation import counted
from engine.results import Overall, RecordHistory, before_factor
from engine.results.loss_verdicts import Course
from engine.results.verdicts import gravity, limits_of
from engine.study.events import Event, moment_of
from engine.study.parts import Element
from presentation.analysis import Analysis
from presentation.blocks import Box, Field, Listing, Named, Number, Paragraph, Part, Special
from presentation.charts import plots
from presentation.charts.chart import Chart, Plot
from presentation.deciding import name_of_figure, own_standing, standing_of
from presentation.loss_verdicts import named_course
from presentation.sections import View, section, table
from presentation.sections.cases import case_badges, is_untold, only_points
from presentation.sections.timeline import plain_series, tabled
from presentation.spans import Text, spaced
from presentation.values import leading_ids, unit_of
from presentation.words import DECIDING_NAMES, badge, capitalised, in_export, left_out, sentences, under

_MOST_RESULTS, _MOST_EVENTS, _MOST_CHANGES = 8, 6, 10
# The other charts are in their own download.
_MOST_IN_REPORT = 1


def _changes(verdicts: Sequence[str | None]) -> list[int]:
    return [step for step in range(1, len(verdicts)) if verdicts[step] != verdicts[step - 1]]


def _date_in_words(date: str | None) -> str:
    if not date:
        return "No date"
    moment = moment_of(date)
    return f"{moment.day} {moment:%b %Y}" + (f", {moment:%H:%M}" if len(date) > len("2025-03-01") else "")


@dataclass(frozen=True)
class History:
    """One result's point before any dated record, and after each date."""

    element: Element
    unit: str | None
    dates: Sequence[str]
    values: Sequence[float]
    verdicts: Sequence[str | None]  # none for a result that is not judged, and None where one cannot be told
    thresholds: Sequence[float]
    unseen: Sequence[str]  # at each date, what gave that verdict if the point alone does not

    @cached_property
    def changes(self) -> list[int]:
        return _changes(self.verdicts)

    @property
    def verdict(self) -> str | None:
        return self.verdicts[-1] if self.verdicts else None

    @property
    def ground(self) -> str:
        """What gave the last verdict, if the last point does not."""
        return self.unseen[-1] if self.unseen else ""

    @property
    def line_decides(self) -> bool:
        """Whether the points have given the last verdict for as long as it has stood."""
        return not any(self.unseen[max(self.changes, default=0) :])

    @property
    def since(self) -> str:
        """Say how long the last verdict has stood, as far as that is known."""
        if not self.changes:
            return "throughout"
        step = self.changes[-1]
        return f"since {self._date(step)}{'' if self.verdicts[step - 1] else ' at least'}"

    @property
    def last_date(self) -> str:
        return self._date(len(self.dates))

    @property
    def drawing(self) -> Plot:
        moments = [moment_of(date) for date in self.dates]
        return plots.stairs(self.element.name, self.values, moments, self.unit, limits_of(self.element))

    @property
    def table(self) -> list[Part]:
        """Some of its dates, folded away under the chart."""
        steps = tabled(len(self.values), self.changes)
        fields: list[Field[int]] = [
            Field("After the records of", self._date),
            Number(capitalised(self.unit or "probability"), self.values.__getitem__, limits=lambda _: self.thresholds),
            Field(
                "Verdict",
                lambda step: badge(self.verdicts[step]),
                lambda step: [under(self.unseen[step])],
                shown=any(self.verdicts),
            ),
        ]
        note = "The dashboard's Export has more dates." * (len(steps) < len(self.values))
        return [Listing("", fields, steps, note, look="")]

    def _date(self, step: int) -> str:
        return _date_in_words(self.dates[step - 1] if step else None)


@section("Risk over time", question="How has it moved as records came in?", anchor="record-history")
def record_history(view: View) -> Iterator[Part]:
    analysis, history = view.analysis, view.results.get("record_history")
    values = {id: own for id, own in history["values"].items() if id not in view.file.candidates} if history else {}
    if view.is_terminal:
        yield _updated_events(view)
        if history:
            dates = [date or "Before" for date in history["dates"]]
            yield plain_series(view, "As the records came in", dates, values)
            yield from _overall(view, history)
    elif history:
        courses, events, judged = _courses(analysis, history), view.results["events"], history["judged"]
        values |= {key: course.values for key, course in courses.items()}
        gravest = sorted(judged, key=lambda id: (not _changes(judged[id]), -gravity(judged[id][-1])))
        news = [id for id in gravest if _changes(judged[id]) or judged[id][-1] == "intolerable"]
        every = (id for id in dict.fromkeys([*news, *courses, *leading_ids(analysis), *values]) if id in values)
        moved = [id for id in every if len(set(values[id])) > 1 or _changes(judged.get(id, ()))]
        ids = [id for id in moved if id not in events][:_MOST_RESULTS]
        ids += [id for id in moved if id in events][:_MOST_EVENTS]
        drawn, hidden = [_history(analysis, history, id, courses.get(id)) for id in ids], len(moved) - len(ids)
        if view.is_page:
            yield from _history_cards(view, drawn, hidden, unmoved=len(values) - len(moved))
        elif drawn:
            yield from _overall(view, history)
            yield _history_listing(drawn, hidden)
            for one in drawn[: view.pick(len(drawn), report=_MOST_IN_REPORT)]:
                yield Chart(
                    f"records-{one.element.id}", f"{one.element.name}: its point as records came in.", one.drawing
                )


def _courses(analysis: Analysis, history: RecordHistory) -> dict[str, Course]:
    """Follow each judged total, and the gravest step of each judged curve."""
    courses = (
        (key, one.point_course(history["values"], analysis.rule.figures)) for key, one in analysis.loss_criteria.items()
    )
    return {key: course for key, course in courses if course}


def _history(analysis: Analysis, history: RecordHistory, id: str, loss: Course | None) -> History:
    dates, values = list(filter(None, history["dates"])), loss.values if loss else history["values"][id]
    verdicts = history["judged"].get(id, [])
    pairs, limits = zip(values, verdicts, strict=False), loss.limits if loss else None
    unseen = [standing_of(analysis, id, {"point": point}, verdict, limits).unseen for point, verdict in pairs]
    if loss:
        criterion = analysis.loss_criteria[id]
        element = named_course(criterion, loss)
        return History(element, criterion.unit, dates, values, verdicts, loss.peak.thresholds, unseen)
    # The last date is the study as it stands, of which every figure is known.
    if unseen and unseen[-1] and (own := own_standing(analysis, id)).deciding and own.verdict == verdicts[-1]:
        unseen[-1] = own.ground or f"by the {name_of_figure(own.deciding)}"
    return History(
        analysis.element(id), unit_of(analysis, id), dates, values, verdicts, analysis.thresholds(id), unseen
    )


def _overall(view: View, history: RecordHistory) -> Iterator[Part]:
    """Give the whole study's verdict before the dated records, and at each date that changed it."""
    analysis, overall = view.analysis, history["overall"]

    def verdict_at(step: int) -> Overall:
        return {"overall": overall[step], "complete": analysis.results["verdict"]["complete"]}

    def date(step: int) -> str:
        return f"From {_date_in_words(history['dates'][step])}" if step else "Before any dated record"

    def verdict(step: int) -> Text:
        return case_badges(verdict_at(step))

    if not analysis.results["judged"]:
        return
    steps = [0, *_changes(overall)]
    by = f"Judged by {DECIDING_NAMES[analysis.rule.judge_by]}."
    note = only_points(analysis) if any(is_untold(verdict_at(step)) for step in steps) else by
    if len(steps) == 1:
        yield Paragraph(
            spaced(
                "The study at every date of its records:",
                verdict(0),
                under(note * (not view.is_terminal or is_untold(verdict_at(0)))),
            )
        )
        return
    hidden = len(steps) - _MOST_CHANGES
    note = sentences(
        note, hidden > 0 and f"Its {counted(hidden, 'earlier verdict is', 'earlier verdicts are')} left out."
    )
    fields: list[Field[int]] = [Field("When", date), Field("Verdict", verdict)]
    yield Listing("The study's verdict as records came in", fields, steps[-_MOST_CHANGES:], note, look="")


def _history_cards(view: View, drawn: list[History], hidden: int, unmoved: int) -> Iterator[Part]:
    opening = "The point after each date's records. Each line starts from the value without any dated record."
    yield from _overall(view, view.results["record_history"])
    yield Paragraph(sentences(opening, not drawn and "The records have moved nothing."), "lede")
    cards = [Special("studies/results/history.html", {"history": one, "place": n}) for n, one in enumerate(drawn, 1)]
    yield Box("small-multiples", "", cards)
    still = drawn and unmoved and f"{counted(unmoved, 'other')} did not move."
    yield Paragraph(sentences(in_export(hidden, "the dashboard's Export"), still), "note")


def _history_listing(drawn: list[History], hidden: int) -> Listing[History]:
    def verdict(one: History) -> Text | None:
        return spaced(badge(one.verdict), one.since, under(one.ground)) if one.verdict else None

    fields: list[Field[History]] = [
        Named("Result or event", lambda one: one.element, lambda one: [under(one.unit)], share=3.5),
        Number("Before", lambda one: one.values[0], limits=lambda one: one.thresholds),
        Number("After", lambda one: one.values[-1], limits=lambda one: one.thresholds),
        Field("Verdict", verdict, shown=any(one.verdict for one in drawn), share=3),
    ]
    note = sentences(f"The last record is of {drawn[0].last_date}.", left_out(hidden, "row"))
    return Listing("How the dated records moved the points", fields, drawn, note)


def _updated_events(view: View) -> Listing[Event]:
    def records(event: Event) -> str:
        return f"{sum(one.count for one in event.records):,.10g} in {sum(one.out_of for one in event.records):,.10g}"

    fields: list[Field[Event]] = [
        Named("", lambda event: event),
        Field("Records", records),
        Number("Before", lambda event: view.results["events"][event.id]["prior"]),
        Number("After", lambda event: before_factor(view.results["events"][event.id])["point"]),
    ]
    return Listing("Updated by records", fields, [event for event in view.file.events if event.records])


@table(
    "record-history",
    "date id label point unit verdict overall complete",
    is_offered=lambda results: results.get("record_history"),
)
def history_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    if history := analysis.results.get("record_history"):
        named = {
            id: {"id": id, "label": analysis.element(id).label, "unit": unit_of(analysis, id)}
            for id in history["values"]
        }
        series = dict(history["values"])
        for key, course in _courses(analysis, history).items():
            criterion, series[key] = analysis.loss_criteria[key], course.values
            named[key] = {"id": key, "label": named_course(criterion, course).name, "unit": criterion.unit}
        for step, date in enumerate(history["dates"]):
            for id, points in series.items():
                verdicts = history["judged"].get(id)
                yield {
                    **named[id],
                    "date": date,
                    "point": points[step],
                    "verdict": verdicts[step] if verdicts else None,
                    "overall": history["overall"][step],
                    "complete": analysis.results["verdict"]["complete"],
                }
