"""What drives a result: its events by their importance, and its minimal cut sets."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

from engine import results
from engine.evaluation.ranking import ranks
from engine.notation import counted, figure
from engine.results.loss_shares import outcome_shares
from engine.results.rule import worst
from engine.study.values import split_literal
from presentation.analysis import Analysis
from presentation.blocks import (
    Box,
    ChartsLeftOut,
    Field,
    Listing,
    Named,
    Number,
    Paragraph,
    Part,
    Rank,
    Select,
    Special,
    Subheading,
    options,
    picker,
)
from presentation.charts import strips
from presentation.charts.chart import Chart
from presentation.charts.marks import is_fuzzy
from presentation.sections import View, section
from presentation.sections.conditions import CONDITION, is_condition, role_of
from presentation.sections.cut_sets import (
    cut_set_card,
    cut_set_listing,
    how_many_cut_sets,
    likeliest_chart,
)
from presentation.spans import Link, Span, phrase, spaced, trace
from presentation.values import bar_chart, is_split
from presentation.words import NOT_EXACT, SPLIT_PANEL, clipped, is_bounded, left_out, sentences, titled

DRIVERS = "What drives the risk"
_MOST_RESULTS, _MOST_WAYS, _MOST_EVENTS, _MOST_IN_TERMINAL = 4, 3, 15, 10


class Measure(NamedTuple):
    key: results.Measure
    name: str
    meaning: str
    formula: str


MEASURES = (
    Measure(
        "criticality",
        "Criticality",
        "The part of the result that would go if the event could never occur.",
        "(P − P₀) / P",
    ),
    Measure(
        "fwi",
        "Fuzzy weighted index",
        "How far the whole fuzzy result moves if the event could never occur.",
        "Σ over α of |Δ lower| + |Δ upper|",
    ),
    Measure("birnbaum", "Birnbaum", "How strongly the result responds to the event's own value.", "P₁ − P₀"),
    Measure("reduction", "Risk reduction", "How much the result falls if the event could never occur.", "P − P₀"),
    Measure("raw", "Risk achievement worth", "How many times greater the result is if the event is certain.", "P₁ / P"),
    Measure(
        "rrw",
        "Risk reduction worth",
        "How many times smaller the result is if the event could never occur; ∞ where it needs the event.",
        "P / P₀",
    ),
    Measure(
        "fussell_vesely",
        "Fussell–Vesely",
        "The share of the cut sets that hold the event.",
        "Σ P(cut sets with it) / Σ P(all cut sets)",
    ),
    Measure(
        "structural",
        "Structural",
        "How often the event stands in small cut sets, whatever its value.",
        "Σ 1/order of cut sets with it / number of cut sets",
    ),
)
_SHORT_NAMES: dict[results.Measure, str] = {
    "criticality": "Criticality",
    "fwi": "FWI",
    "birnbaum": "Birnbaum",
    "raw": "RAW",
    "rrw": "RRW",
    "fussell_vesely": "FV",
}
# More would not fit across a page or a terminal.
_IN_REPORT = ("criticality", "fwi", "birnbaum", "raw", "fussell_vesely")
_IN_TERMINAL: tuple[results.Measure, ...] = ("criticality", "birnbaum", "raw", "rrw", "fwi")


class Ranking:
    """The events that matter most to one result, by the measure that is asked for or else by the one that leads.

    Conditions have no rank, and follow the causes.
    """

    def __init__(self, analysis: Analysis, id: str, asked: str = "") -> None:
        self.analysis, self.element, self.result = analysis, analysis.element(id), analysis.by_id[id]
        self.importance = self.result.get("importance") or {}
        # Without a fuzzy range, that index would only repeat the risk reduction, times the number of cuts.
        useful = (one for one in MEASURES if one.key != "fwi" or is_fuzzy(self.result))
        self.offered = [one for one in useful if any(self.value(one.key, id) is not None for id in self.importance)]
        keys = (asked, "fwi" if analysis.file.method.headline == "fuzzy" else "criticality")
        wanted = (one for key in keys for one in self.offered if one.key == key)
        self.measure = next(wanted, self.offered[0] if self.offered else MEASURES[0])
        self.events = sorted(self.importance, key=lambda event: self.ranks.get(event, math.inf))[:_MOST_EVENTS]
        self.values = [self.value(self.measure.key, event) for event in self.events]
        self.hidden = len(self.importance) - len(self.events)

    def value(self, key: results.Measure, event: str) -> float | None:
        measures = self.importance[event]
        # The results say null for P / 0. To a reader it is the greatest worth there is, not a missing one.
        if key == "rrw" and measures["rrw"] is None and measures["criticality"] is not None:
            return math.inf
        return measures.get(key)

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Rank 1 is the greatest value, so an event that lowers the result comes last, however strongly it does."""
        causes = (id for id in self.importance if not is_condition(self.analysis, id))
        known = {id: value for id in causes if (value := self.value(self.measure.key, id)) is not None}
        stands_for_infinity = 2 * max([1, *(abs(value) for value in known.values() if value != math.inf)])
        return dict(zip(known, ranks([min(value, stands_for_infinity) for value in known.values()]), strict=True))

    @property
    def tied(self) -> int:
        """How many further events share the rank of the last that is shown."""
        last = self.ranks.get(self.events[-1])
        return sum(rank == last and event not in self.events for event, rank in self.ranks.items())

    @property
    def any_negative(self) -> bool:
        return any(value < 0 for value in self.values if value)


def explained_ids(analysis: Analysis) -> list[str]:
    """List the results that have importance measures: those in focus, or else the others, and every top event."""
    ranked = [id for id in analysis.headline_kinds if analysis.by_id[id].get("importance")]
    leading = [id for id in analysis.file.focus_ids if id in ranked] or ranked
    return list(dict.fromkeys([*leading, *(gate.id for gate in analysis.file.top_gates if gate.id in ranked)]))


def has_ways(analysis: Analysis, id: str) -> bool:
    """Tell whether a result is a bow-tie's top event, an outcome or a group, which have sequences and barriers."""
    return id in analysis.headline_kinds and id not in analysis.results["gates"]


def main_ways(analysis: Analysis) -> list[str]:
    """List the few results whose sequences and barriers a report gives: those that set the verdict, and the focus.

    Without a focus or groups, each tree's gravest outcome stands in: that with the most failures on its path.
    """
    file, judged = analysis.file, analysis.results["judged"]
    gravest = worst(judged.values())
    deciding = [id for id, verdict in judged.items() if verdict == gravest and verdict not in (None, "acceptable")]
    deciding = [id for id in deciding if id in file.elements]
    focus = file.focus or [group.id for group in file.groups]
    if not focus:
        ends = (max(tree.outcomes, key=lambda one: one.failures, default=tree) for tree in file.event_trees)
        focus = [element.id for element in (*ends, *file.bow_ties)]
    deciding.sort(key=lambda id: id not in focus)
    # One place is kept for the focus, however many results set the verdict.
    ids = dict.fromkeys([*deciding[: _MOST_WAYS - 1], *focus, *deciding])
    return [id for id in ids if has_ways(analysis, id)][:_MOST_WAYS]


def _cut_sets_of(analysis: Analysis, id: str) -> results.CutSets | None:
    """Give a top gate's cut sets. Those of other results are sequences, which have a section of their own."""
    return None if has_ways(analysis, id) else analysis.by_id[id].get("cut_sets")


def chosen_id(view: View) -> str | None:
    """Name the result that the page explains: the one that is picked, or else the first in focus."""
    kinds, harm = view.analysis.headline_kinds, None if view.file.focus else _main_harm(view.analysis)
    return next((id for id in (view.picked.get("result"), harm, *view.file.focus_ids, *kinds) if id in kinds), None)


def _main_harm(analysis: Analysis) -> str | None:
    """Name the outcome with the greatest part of a loss, if that loss sets the study's verdict."""
    if not (loss := analysis.loss_criteria.get(next(iter(analysis.grounds), ""))):
        return None
    total = analysis.results["expected_loss"][loss.place]
    return next(iter(outcome_shares(analysis.file, analysis.results, total)), None)


@section(DRIVERS, question="What drives it?", anchor="drivers", only=("page", "report", "charts"))
def drivers(view: View) -> Iterator[Part]:
    analysis, kinds = view.analysis, view.analysis.headline_kinds
    if view.is_report:
        yield from _in_report(view)
    elif not view.is_page:
        ids = [id for id in view.file.focus_ids if id in kinds] or list(kinds)[:1]
        for id in ids[:_MOST_RESULTS]:
            yield _importance_chart(Ranking(analysis, id))
            if _cut_sets_of(analysis, id):
                yield from likeliest_chart(analysis, id, "minimal cut set")
        yield ChartsLeftOut(_MOST_RESULTS, len(ids), "results in focus")
    elif chosen := chosen_id(view):
        ranking = Ranking(analysis, chosen, view.picked.get("measure", ""))
        yield Box("card", "", _importance_card(view, ranking))
        if found := _cut_sets_of(analysis, chosen):
            yield Box("card", f"Minimal cut sets of {ranking.element.name}", cut_set_card(view, chosen, found))


@section(question="", only=("page",))
def diagram(view: View) -> Iterator[Part]:
    yield Special("studies/diagrams/on_dashboard.html", {"chosen": chosen_id(view)})


@section(
    only=("terminal", "data"),
    table="importance",
    columns="result event label birnbaum reduction criticality raw rrw fwi fussell_vesely structural role",
)
def importance(view: View) -> Iterator[Part]:
    for id in view.file.focus_ids if view.is_terminal else view.analysis.headline_kinds:
        if id in view.analysis.by_id:
            yield _every_measure(view, id)


def _every_measure(view: View, id: str) -> Listing[str]:
    measures = view.analysis.by_id[id].get("importance") or {}

    def value(key: results.Measure, event: str) -> float | None:
        return measures[event].get(key)

    def place(event: str) -> tuple[bool, float]:
        return is_condition(view.analysis, event), -(value("criticality", event) or 0)

    fields: list[Field[str]] = [Named("", view.analysis.element, key="event")]
    fields += [Number(_SHORT_NAMES[key], partial(value, key)) for key in _IN_TERMINAL]
    fields.append(Field("", partial(role_of, view.analysis), key="role"))
    events = measures if view.is_data else sorted(measures, key=place)
    return Listing(
        f"What drives {id}",
        fields,
        events,
        most=_MOST_IN_TERMINAL,
        data=lambda event: {"result": id, **measures[event]},
    )


def _importance_card(view: View, ranking: Ranking) -> Iterator[Part]:
    analysis, element, measure = view.analysis, ranking.element, ranking.measure
    selects = [Select("result", "Result", options(map(analysis.element, analysis.headline_kinds)), element.id)]
    if ranking.events:
        offered = [(str(one.key), one.name) for one in ranking.offered]
        selects.append(Select("measure", "Importance measure", offered, measure.key))
    yield picker("drivers", *selects, look="")
    yield Special("studies/results/path.html", {"path": path_in_words(analysis, getattr(element, "path", ()))})
    if is_bounded(ranking.result):
        why = (
            f"Only bounds are known for {element.name}, so it has no importance measures or cut sets. To get them, "
            "analyse its subtrees as studies of their own."
        )
        yield Paragraph(spaced(NOT_EXACT, why))
        return
    if not ranking.events:
        see = phrase("See the ", Span("warnings", link=Link("warnings")), ".") if view.results["warnings"] else None
        yield Paragraph(spaced("This run ranks no events for it.", see))
        return
    yield Paragraph(spaced(measure.meaning, Span(measure.formula, "code")))
    yield _ranked_events(view, ranking)
    fields: list[Field[str]] = [
        Field("Event", analysis.name_of, lambda event: [is_condition(analysis, event) and CONDITION])
    ]
    fields += [Number(one.name, partial(ranking.value, one.key), look="wrapping") for one in ranking.offered]
    every = Box("scrolling", "All measures", [Listing("", fields, ranking.events, look="")])
    yield Box("fold", "All measures side by side", [every], "all-measures")


def _ranked_events(view: View, ranking: Ranking) -> Listing[str]:
    analysis, element, measure = view.analysis, ranking.element, ranking.measure
    hidden, tied = ranking.hidden, ranking.tied
    has_conditions = any(is_condition(analysis, event) for event in ranking.events)
    unranked = has_conditions and "A condition is no cause, so it has no rank."
    fields: list[Field[str]] = [
        Rank("Rank", ranking.ranks.get, share=0.75),
        Named(
            view.pick("Event", page="Event, by rank"),
            analysis.element,
            lambda event: [
                is_condition(analysis, event) and CONDITION,
                view.is_page and is_split(analysis, event) and SPLIT_PANEL,
            ],
            share=3.2,
        ),
    ]
    if view.is_report:
        keys = dict.fromkeys([measure.key, *(one.key for one in ranking.offered if one.key in _IN_REPORT)])
        fields += [Number(_SHORT_NAMES[key], partial(ranking.value, key), share=1.45) for key in keys]
        note = sentences(
            f"Ranked by {measure.name.lower()}.",
            ranking.any_negative and "A negative value means that the event lowers the result.",
            unranked,
            tied and f"The last rank is shared by {counted(tied, 'more event')}.",
            left_out(hidden, "event"),
        )
        return Listing(f"The events that matter most to {clipped(element.name, 100)}", fields, ranking.events, note)

    def working(event: str) -> Link:
        return trace(id=element.id, of="importance", event=event)

    fields.append(Number(measure.name, partial(ranking.value, measure.key), link=working))
    ties = f", of which {counted(tied, 'ties', 'tie')} with the last shown" if tied else ""
    hint = spaced(
        "P is the result's point; P₀ and P₁ are that with the event's value set to 0 and to 1. Follow a figure for its "
        "working.",
        ranking.any_negative and "A hollow bar is negative: that event makes this result less likely.",
        unranked,
        any(event in analysis.parts for event in ranking.importance)
        and phrase(
            "Members of a ", Span("common-cause group", link=Link("common-causes")), " are ranked by their parts."
        ),
        hidden > 0 and f"Export has {counted(hidden, 'more event')}{ties}.",
    )
    return Listing("", fields, ranking.events, hint, strips=strips.bars(ranking.values))


def _in_report(view: View) -> Iterator[Part]:
    ids = explained_ids(view.analysis)
    rankings = [Ranking(view.analysis, id) for id in ids[:_MOST_RESULTS]]
    fields: list[Field[Measure]] = [
        Field("Measure", _both_names, share=2),
        Field("What it tells", lambda one: one.meaning, share=4),
        Field("Formula", lambda one: one.formula, share=2.6),
    ]
    yield Listing(
        "The measures of importance",
        fields,
        [one for one in MEASURES if one.key in _IN_REPORT and any(one in ranking.offered for ranking in rankings)],
        "P is the result's point, and P₀ and P₁ are that with the event at 0 and at 1. "
        "An event with a frequency has no RAW. The workbook has further measures, for every result.",
    )
    for ranking in rankings:
        # The cut sets' chart would only repeat their table.
        yield from (Subheading(titled(ranking.element)), _ranked_events(view, ranking), _importance_chart(ranking))
        if found := _cut_sets_of(view.analysis, ranking.element.id):
            yield from (Paragraph(how_many_cut_sets(found)), cut_set_listing(view, ranking.element.id, found))
    if hidden := left_out(len(ids) - _MOST_RESULTS, "result"):
        yield Paragraph(hidden, "note")


def _both_names(measure: Measure) -> str:
    short = _SHORT_NAMES[measure.key]
    return short if short == measure.name else f"{measure.name} ({short})"


def _importance_chart(ranking: Ranking) -> Chart:
    element, measure, unit = ranking.element, ranking.measure, ranking.result.get("unit")
    title = f"{measure.name}, {unit}" if unit and measure.key in ("fwi", "reduction") else measure.name
    caption = f"{element.name}: the events that matter most, by {measure.name.lower()}. {measure.meaning}"
    values = zip(ranking.events, ranking.values, strict=True)
    causes = ((event, value) for event, value in values if not is_condition(ranking.analysis, event))
    bars = [(ranking.analysis.element(event), value, figure(value)) for event, value in causes]
    return bar_chart(f"importance-{element.id}", caption, title, "Value", bars, ranking.hidden)


def path_in_words(analysis: Analysis, path: Iterable[str]) -> list[tuple[str, bool]]:
    """Name each step of an outcome's path, and tell whether it is negated."""
    return [(analysis.name_of(id), negated) for id, negated in map(split_literal, path)]
