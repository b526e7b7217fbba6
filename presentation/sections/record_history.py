"""How the risk moved as dated records came in."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from engine.notation import counted
from engine.results import RecordHistory
from engine.results.verdicts import limits_of
from engine.study.events import Event, moment_of
from engine.study.parts import Element
from presentation.analysis import Analysis
from presentation.blocks import Box, Field, Listing, Named, Number, Paragraph, Part, Special
from presentation.charts import plots
from presentation.charts.chart import Chart, Plot
from presentation.sections import View, section, table
from presentation.sections.timeline import plain_series, tabled
from presentation.values import leading_ids, unit_of
from presentation.words import badge, capitalised, in_export, left_out, sentences, under

_MOST_RESULTS, _MOST_EVENTS = 8, 6
# The other charts are in their own download.
_MOST_IN_REPORT = 1


@dataclass(frozen=True)
class History:
    """One result's point before any dated record, and after each date."""

    element: Element
    unit: str | None
    dates: Sequence[str]
    values: Sequence[float]
    verdicts: Sequence[str]  # none, for a result without limits

    @cached_property
    def changes(self) -> list[int]:
        return [step for step in range(1, len(self.verdicts)) if self.verdicts[step] != self.verdicts[step - 1]]

    @property
    def verdict(self) -> str:
        return self.verdicts[-1] if self.verdicts else ""

    @property
    def changed_on(self) -> str:
        return self._date(self.changes[-1]) if self.changes else ""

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
            Number(capitalised(self.unit or "probability"), self.values.__getitem__),
            Field("Verdict", lambda step: badge(self.verdicts[step]), shown=bool(self.verdicts)),
        ]
        note = "The dashboard's Export has more dates." * (len(steps) < len(self.values))
        return [Listing("", fields, steps, note, look="")]

    def _date(self, step: int) -> str:
        if not step:
            return "No date"
        date = self.dates[step - 1]
        moment = moment_of(date)
        return f"{moment.day} {moment:%b %Y}" + (f", {moment:%H:%M}" if len(date) > len("2025-03-01") else "")


@section("Risk over time", question="How has it moved as records came in?", anchor="record-history")
def record_history(view: View) -> Iterator[Part]:
    analysis, history = view.analysis, view.results.get("record_history")
    if view.is_terminal:
        yield _updated_events(view)
        if history:
            dates = [date or "Before" for date in history["dates"]]
            yield plain_series(view, "As the records came in", dates, history["values"])
    elif history:
        values, events = history["values"], view.results["events"]
        moved = [id for id in dict.fromkeys([*leading_ids(analysis), *values]) if len(set(values.get(id, ()))) > 1]
        ids = [id for id in moved if id not in events][:_MOST_RESULTS]
        ids += [id for id in moved if id in events][:_MOST_EVENTS]
        drawn, hidden = [_history(analysis, history, id) for id in ids], len(moved) - len(ids)
        if view.is_page:
            yield from _history_cards(drawn, hidden, unmoved=len(values) - len(moved))
        elif drawn:
            yield _history_listing(drawn, hidden)
            for one in drawn[: view.pick(len(drawn), report=_MOST_IN_REPORT)]:
                yield Chart(
                    f"records-{one.element.id}", f"{one.element.name}: its point as records came in.", one.drawing
                )


def _history(analysis: Analysis, history: RecordHistory, id: str) -> History:
    dates, verdicts = list(filter(None, history["dates"])), history.get("verdicts", {}).get(id, ())
    return History(analysis.element(id), unit_of(analysis, id), dates, history["values"][id], verdicts)


def _history_cards(drawn: list[History], hidden: int, unmoved: int) -> Iterator[Part]:
    opening = "The point after each date's records. Each line starts from the value without any dated record."
    yield Paragraph(sentences(opening, not drawn and "The records have moved nothing."), "lede")
    cards = [Special("studies/results/history.html", {"history": one, "place": n}) for n, one in enumerate(drawn, 1)]
    yield Box("small-multiples", "", cards)
    still = drawn and unmoved and f"{counted(unmoved, 'other')} did not move."
    yield Paragraph(sentences(in_export(hidden, "the dashboard's Export"), still), "note")


def _history_listing(drawn: list[History], hidden: int) -> Listing[History]:
    def verdict(one: History) -> str | None:
        since = f"since {one.changed_on}" if one.changed_on else "throughout"
        return f"{one.verdict.capitalize()} {since}" if one.verdict else None

    fields: list[Field[History]] = [
        Named("Result or event", lambda one: one.element, lambda one: [under(one.unit)], share=3.5),
        Number("Before", lambda one: one.values[0]),
        Number("After", lambda one: one.values[-1]),
        Field("Verdict by the point", verdict, share=3),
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
        Number("After", lambda event: view.results["events"][event.id]["point"]),
    ]
    return Listing("Updated by records", fields, [event for event in view.file.events if event.records])


@table("record-history", "date id label point unit verdict", is_offered=lambda results: results.get("record_history"))
def history_rows(analysis: Analysis) -> Iterator[Mapping[str, object]]:
    if history := analysis.results.get("record_history"):
        named = {
            id: {"id": id, "label": analysis.element(id).label, "unit": unit_of(analysis, id)}
            for id in history["values"]
        }
        for step, date in enumerate(history["dates"]):
            for id, points in history["values"].items():
                verdicts = history["verdicts"].get(id)
                yield {
                    **named[id],
                    "date": date,
                    "point": points[step],
                    "verdict": verdicts[step] if verdicts else None,
                }
