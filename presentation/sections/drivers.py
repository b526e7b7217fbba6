"""What drives a result: its events by their importance, and its minimal cut sets."""

import math
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cached_property, partial
from typing import NamedTuple

from engine import results
from engine.evaluation.ranking import ranks
from engine.notation import counted, figure, plural, power_of_ten
from engine.results import CutSet, CutSets
from engine.study.parts import Element
from engine.study.values import split_literal
from presentation.analysis import Analysis
from presentation.blocks import (
    Box,
    ChartsLeftOut,
    Field,
    Link,
    Listing,
    Named,
    Number,
    Paragraph,
    Part,
    Rank,
    Select,
    Span,
    Special,
    Subheading,
    Text,
    name,
    options,
    phrase,
    picker,
    spaced,
    trace,
)
from presentation.charts import strips
from presentation.charts.axes import quantity
from presentation.charts.chart import Chart, Row
from presentation.charts.marks import is_fuzzy
from presentation.sections import View, section
from presentation.values import is_split, unit_of
from presentation.words import (
    NOT_EXACT,
    SPLIT_PANEL,
    clipped,
    fine_percent,
    is_bounded,
    joined,
    left_out,
    number,
    sentences,
    titled,
)

_MOST_RESULTS, _MOST_EVENTS, _MOST_CUT_SETS = 4, 15, 20
_MOST_BRIEFLY = 10  # in the terminal, and in the chart of the cut sets
_MOST_ORDERS_IN_WORDS, _MOST_DIGITS = 4, 15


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
    """The events that matter most to one result, by the measure that is asked for or else by the one that leads."""

    def __init__(self, analysis: Analysis, id: str, asked: str = "") -> None:
        self.analysis, self.element, self.result = analysis, analysis.element(id), analysis.by_id[id]
        self.importance = self.result.get("importance") or {}
        # Without a fuzzy range, that index would only repeat the risk reduction, times the number of cuts.
        useful = (one for one in MEASURES if one.key != "fwi" or is_fuzzy(self.result))
        self.offered = [one for one in useful if any(self.value(one.key, id) is not None for id in self.importance)]
        keys = (asked, "fwi" if analysis.file.method.headline == "fuzzy" else "criticality")
        self.measure = [*(one for key in keys for one in self.offered if one.key == key), *self.offered, MEASURES[0]][0]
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
        known = {id: value for id in self.importance if (value := self.value(self.measure.key, id)) is not None}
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


def _chosen(view: View) -> str | None:
    kinds = view.analysis.headline_kinds
    return next((id for id in (view.picked.get("result"), *view.file.focus_ids, *kinds) if id in kinds), None)


@section("What drives the risk", question="What drives it?", anchor="drivers", only=("page", "report", "charts"))
def drivers(view: View) -> Iterator[Part]:
    analysis, kinds = view.analysis, view.analysis.headline_kinds
    if view.is_report:
        yield from _in_report(view)
    elif not view.is_page:
        ids = [id for id in view.file.focus_ids if id in kinds] or list(kinds)[:1]
        for id in ids[:_MOST_RESULTS]:
            yield _importance_chart(Ranking(analysis, id))
            yield from _cut_set_charts(analysis, id)
        yield ChartsLeftOut(_MOST_RESULTS, len(ids), "results in focus")
    elif chosen := _chosen(view):
        ranking = Ranking(analysis, chosen, view.picked.get("measure", ""))
        yield Box("card", "", _importance_card(view, ranking))
        if found := ranking.result.get("cut_sets"):
            yield Box("card", f"Minimal cut sets of {ranking.element.name}", _cut_set_card(view, chosen, found))


@section(question="", only=("page",))
def diagram(view: View) -> Iterator[Part]:
    yield Special(
        "studies/diagrams/on_dashboard.html",
        {"chosen": _chosen(view), "results": {"drivers": {"chosen": {"id": _chosen(view)}}}},
    )


@section(
    only=("terminal", "data"),
    table="importance",
    columns="result event label birnbaum reduction criticality raw rrw fwi fussell_vesely structural",
)
def importance(view: View) -> Iterator[Part]:
    for id in view.file.focus_ids if view.is_terminal else view.analysis.headline_kinds:
        if id in view.analysis.by_id:
            yield _every_measure(view, id)


def _every_measure(view: View, id: str) -> Listing[str]:
    measures = view.analysis.by_id[id].get("importance") or {}

    def value(key: results.Measure, event: str) -> float | None:
        return measures[event].get(key)

    fields: list[Field[str]] = [Named("event", "", view.analysis.element)]
    fields += [Number("", _SHORT_NAMES[key], partial(value, key)) for key in _IN_TERMINAL]
    events = measures if view.is_data else sorted(measures, key=lambda event: -(value("criticality", event) or 0))
    return Listing(
        f"What drives {id}", fields, events, most=_MOST_BRIEFLY, data=lambda event: {"result": id, **measures[event]}
    )


@section(
    only=("terminal", "data"), table="cut-sets", columns="gate rank events order probability fussell_vesely reduction"
)
def cut_sets(view: View) -> Iterator[Part]:
    for gate in view.file.top_gates:
        if found := view.analysis.by_id[gate.id].get("cut_sets"):
            yield _cut_set_listing(view, gate.id, found)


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
    fields: list[Field[str]] = [Field("", "Event", analysis.name_of)]
    fields += [Number("", one.name, partial(ranking.value, one.key), look="wrapping") for one in ranking.offered]
    every = Box("scrolling", "All measures", [Listing("", fields, ranking.events, look="")])
    yield Box("fold", "All measures side by side", [every], "all-measures")


def _ranked_events(view: View, ranking: Ranking) -> Listing[str]:
    analysis, element, measure, hidden, tied = (
        view.analysis,
        ranking.element,
        ranking.measure,
        ranking.hidden,
        ranking.tied,
    )
    fields: list[Field[str]] = [
        Rank("", "Rank", ranking.ranks.get, share=0.75),
        Named(
            "",
            view.pick("Event", page="Event, by rank"),
            analysis.element,
            lambda event: [view.is_page and is_split(analysis, event) and SPLIT_PANEL],
            share=3.2,
        ),
    ]
    if view.is_report:
        keys = dict.fromkeys([measure.key, *(one.key for one in ranking.offered if one.key in _IN_REPORT)])
        fields += [Number("", _SHORT_NAMES[key], partial(ranking.value, key), share=1.45) for key in keys]
        note = sentences(
            f"Ranked by {measure.name.lower()}.",
            ranking.any_negative and "A negative value means that the event lowers the result.",
            tied and f"The last rank is shared by {counted(tied, 'more event')}.",
            left_out(hidden, "event"),
        )
        return Listing(f"The events that matter most to {clipped(element.name, 100)}", fields, ranking.events, note)

    def working(event: str) -> Link:
        return trace(id=element.id, of="importance", event=event)

    fields.append(Number("", measure.name, partial(ranking.value, measure.key), link=working))
    ties = f", of which {counted(tied, 'ties', 'tie')} with the last shown" if tied else ""
    hint = spaced(
        "P is the result's point; P₀ and P₁ are that with the event's value set to 0 and to 1. Follow a figure for its "
        "working.",
        ranking.any_negative and "A hollow bar is negative: that event makes this result less likely.",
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
        Field("", "Measure", _both_names, share=2),
        Field("", "What it tells", lambda one: one.meaning, share=4),
        Field("", "Formula", lambda one: one.formula, share=2.6),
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
        if found := ranking.result.get("cut_sets"):
            yield from (Paragraph(_how_many(found)), _cut_set_listing(view, ranking.element.id, found))
    if hidden := left_out(len(ids) - _MOST_RESULTS, "result"):
        yield Paragraph(hidden, "note")


def _both_names(measure: Measure) -> str:
    short = _SHORT_NAMES[measure.key]
    return short if short == measure.name else f"{measure.name} ({short})"


def _importance_chart(ranking: Ranking) -> Chart:
    element, measure, unit = ranking.element, ranking.measure, ranking.result.get("unit")
    title = f"{measure.name}, {unit}" if unit and measure.key in ("fwi", "reduction") else measure.name
    caption = f"{element.name}: the events that matter most, by {measure.name.lower()}. {measure.meaning}"
    rows = [
        Row(ranking.analysis.element(id), [figure(value)])
        for id, value in zip(ranking.events, ranking.values, strict=True)
    ]
    return Chart(
        f"importance-{element.id}", caption, strips.bars(ranking.values, title), ["Value"], rows, ranking.hidden
    )


def _cut_set_charts(analysis: Analysis, id: str) -> Iterator[Chart]:
    found = analysis.by_id[id].get("cut_sets")
    if not found or len(first := found["listed"][:_MOST_BRIEFLY]) < 2:
        return
    rows = []
    for one in first:
        # Several labels would be cut short, and then two sets could not be told apart.
        label = (
            cut_set_member(analysis, *one["events"]).name if len(one["events"]) == 1 else " AND ".join(one["events"])
        )
        rows.append(Row(label, [figure(one["probability"])]))
    caption = f"{analysis.name_of(id)}: the likeliest minimal cut sets, of {count_in_words(found['count'])} in all."
    drawing = strips.bars([one["probability"] for one in first], quantity(unit_of(analysis, id)))
    yield Chart(f"cut-sets-{id}", caption, drawing, ["Value"], rows)


def _orders(found: CutSets) -> list[str]:
    return [
        f"{count_in_words(count)} with {counted(int(order), 'event')}" for order, count in found["by_order"].items()
    ]


def _ends_in_a_tie(found: CutSets) -> bool:
    every = found["listed"]
    return len(every) > _MOST_CUT_SETS and every[_MOST_CUT_SETS]["rank"] == every[_MOST_CUT_SETS - 1]["rank"]


def _how_many(found: CutSets) -> str:
    count, total = found["count"], f"Its probability is {number(found['sum'])}."
    if count != 1:
        total = (
            f"Their probabilities add up to {number(found['sum'])}. Where cut sets can occur together, such a sum is "
            "more than the top event's own probability."
        )
    orders = joined(_orders(found), most=12)
    return f"It has {count_in_words(count)} {plural(count, 'minimal cut set')}" + (
        f": {orders}. {total}" if orders else "."
    )


def _cut_set_card(view: View, id: str, found: CutSets) -> Iterator[Part]:
    first, by_order = found["listed"][:_MOST_CUT_SETS], found["by_order"]
    has_chances = any(_is_chance(view.analysis, member) for one in first for member in one["events"])
    has_many, sizes = len(by_order) > _MOST_ORDERS_IN_WORDS, list(by_order)
    orders = (
        f", of {sizes[0]} to {sizes[-1]} events each" if has_many else f" ({'; '.join(_orders(found))})" * bool(sizes)
    )
    chances = ", counting a gate's own chance as one" * has_chances
    yield Paragraph(
        f"A cut set is a smallest set of events that together cause it{chances}. "
        f"It has {count_in_words(found['count'])} in all{orders}."
    )
    if has_many:
        fields: list[Field[str]] = [
            Field("", "Events", str),
            Number("", "Cut sets", lambda size: count_in_words(by_order[size])),
        ]
        yield Box("fold", "How many of each size", [Listing("", fields, sizes, look="orders")], "orders")
    yield _cut_set_listing(view, id, found)
    hint = sentences(
        f"Shares are of the sum over all cut sets, {number(found['sum'])}, which can exceed the result since "
        "cut sets overlap.",
        found["count"] > len(first)
        and f"The most probable are shown{', and others tie with the last' * _ends_in_a_tie(found)}.",
        first and "Follow a rank to see that cut set on the tree.",
    )
    yield Paragraph(hint, "note")


def _cut_set_listing(view: View, id: str, found: CutSets) -> Listing[CutSet]:
    rows = found["listed"][: view.pick(_MOST_CUT_SETS, terminal=_MOST_BRIEFLY, data=len(found["listed"]))]

    def rank(row: CutSet) -> Text | int:
        words = [Span("Show cut set ", "unseen"), Span(str(row["rank"])), Span(" on the tree", "unseen")]
        return words if view.is_page else row["rank"]

    def on_tree(row: CutSet) -> Link:
        return Link("diagram", query={"result": id, "cut_set": rows.index(row) + 1})

    fields: list[Field[CutSet]] = [
        Rank("", "Rank", rank, share=0.7, link=on_tree),
        Field(
            "",
            view.pick("Events", page="Events, by rank", report="Events that must all occur"),
            lambda row: _members(view, row["events"]),
            share=6,
        ),
        Number(
            "",
            "Probability",
            lambda row: row["probability"],
            share=1.4,
            link=lambda _: trace("products", id=id, of="cut-sets"),
        ),
        Number(
            "",
            view.pick("Share", report="Share of sum"),
            lambda row: fine_percent(row["fussell_vesely"]) if view.is_page else row["fussell_vesely"],
            share=1.4,
        ),
    ]
    caption = view.say(report=f"The most probable minimal cut sets of {clipped(view.analysis.name_of(id), 100)}")
    if view.is_terminal:
        caption = f"Cut sets of {id}: the first {len(rows)} of {found['count']:,}"
    note = sentences(
        found["count"] > len(rows) and f"These are the first {len(rows)}; the workbook has all that the run lists.",
        _ends_in_a_tie(found) and "Others are as probable as the last.",
    )
    return Listing(
        caption,
        fields,
        rows,
        view.say(report=note),
        data=lambda row: {**row, "gate": id, "events": _members(view, row["events"]), "order": len(row["events"])},
        strips=strips.bars([row["probability"] for row in rows]) if view.is_page else None,
    )


def _members(view: View, ids: Sequence[str]) -> Text:
    if view.is_data:
        # Spaces part the members, and the name of a gate's chance has some of its own.
        return " ".join(id.replace(" ", "_") for id in ids)
    if view.is_terminal:
        return " + ".join(ids) or "(empty)"
    members = [cut_set_member(view.analysis, id) for id in ids]
    if view.is_page:
        return spaced(*map(name, members), by=phrase(" ", Span("and", "emphasis"), " ")) or "No event is needed"
    # A gate's chance has no id of its own.
    names = (titled(one) if one.id == id else one.name for id, one in zip(ids, members, strict=True))
    return " AND ".join(names) or "None: it is true from the start"


def count_in_words(count: int) -> str:
    """Write a number of cut sets, which can pass the greatest float.

    >>> count_in_words(82 * 10**9), count_in_words(12_345 * 10**400)
    ('82,000,000,000', 'about 1.23 × 10⁴⁰⁴')
    """
    if count < 10**_MOST_DIGITS:
        return f"{count:,}"
    digits, exponent = f"{Decimal(count):.2e}".split("e")
    return f"about {digits} × {power_of_ten(int(exponent))}"


def _is_chance(analysis: Analysis, id: str) -> bool:
    """Tell whether a cut set's member is a gate's numeric chance, such as `KICK (row 2)`, and no element."""
    return id not in analysis.file.elements and id not in analysis.parts


def cut_set_member(analysis: Analysis, id: str) -> Element:
    """Find a cut set's member, or make an element that stands for a gate's chance."""
    if not _is_chance(analysis, id):
        return analysis.element(id)
    gate, _, which = id.removesuffix(")").partition(" (")
    if which.startswith("from "):
        cause, negated = split_literal(which.removeprefix("from "))
        which = f"from {'not ' if negated else ''}{analysis.name_of(cause)}"
    return Element.model_construct(id=gate, label=f"Chance of {analysis.name_of(gate)} ({which})")


def path_in_words(analysis: Analysis, path: Iterable[str]) -> list[tuple[str, bool]]:
    """Name each step of an outcome's path, and tell whether it is negated."""
    return [(analysis.name_of(id), negated) for id, negated in map(split_literal, path)]
