"""A top event's minimal cut sets, and what `sequences` shares with them.

On the page and in a report, `drivers` sets them under its events.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from engine.notation import counted, figure, plural, power_of_ten
from engine.results import CutSet, CutSets
from engine.study.parts import Element
from engine.study.values import split_literal
from presentation.analysis import Analysis
from presentation.blocks import Box, Field, Listing, Number, Paragraph, Part, Rank
from presentation.charts import strips
from presentation.charts.axes import quantity
from presentation.charts.chart import Chart
from presentation.sections import View, section
from presentation.sections.conditions import CONDITION, is_condition
from presentation.spans import Link, Span, Text, name, phrase, spaced, trace
from presentation.values import bar_chart, unit_of
from presentation.words import clipped, fine_percent, joined, number, sentences, titled

_MOST_CUT_SETS = 20
_MOST_BRIEFLY = 10  # in the terminal and in the chart
_MOST_ORDERS_IN_WORDS, _MOST_DIGITS = 4, 15


@section(
    only=("terminal", "data"), table="cut-sets", columns="gate rank events order probability fussell_vesely reduction"
)
def cut_sets(view: View) -> Iterator[Part]:
    for gate in view.file.top_gates:
        if found := view.analysis.by_id[gate.id].get("cut_sets"):
            yield cut_set_listing(view, gate.id, found)


def likeliest_chart(analysis: Analysis, id: str, noun: str) -> Iterator[Chart]:
    found = analysis.by_id[id].get("cut_sets")
    if not found or len(first := found["listed"][:_MOST_BRIEFLY]) < 2:
        return
    bars = []
    for one in first:
        # Several labels would be cut short, and then two sets could not be told apart.
        events = one["events"]
        label = cut_set_member(analysis, events[0]).name if len(events) == 1 else " AND ".join(events)
        bars.append((label, one["probability"], figure(one["probability"])))
    caption = f"{analysis.name_of(id)}: the likeliest {noun}s, of {count_in_words(found['count'])} in all."
    yield bar_chart(f"cut-sets-{id}", caption, quantity(unit_of(analysis, id)), "Value", bars)


def _orders(found: CutSets) -> list[str]:
    return [
        f"{count_in_words(count)} with {counted(int(order), 'event')}" for order, count in found["by_order"].items()
    ]


def ends_in_a_tie(found: CutSets, shown: int = _MOST_CUT_SETS) -> bool:
    every = found["listed"]
    return len(every) > shown and every[shown]["rank"] == every[shown - 1]["rank"]


def how_many_cut_sets(found: CutSets) -> str:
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


def cut_set_card(view: View, id: str, found: CutSets) -> Iterator[Part]:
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
            Field("Events", str),
            Number("Cut sets", lambda size: count_in_words(by_order[size])),
        ]
        yield Box("fold", "How many of each size", [Listing("", fields, sizes, look="orders")], "orders")
    yield cut_set_listing(view, id, found)
    hint = sentences(
        f"Shares are of the sum over all cut sets, {number(found['sum'])}, which can exceed the result since "
        "cut sets overlap.",
        found["count"] > len(first)
        and f"The most probable are shown{', and others tie with the last' * ends_in_a_tie(found)}.",
        first and "Follow a rank to see that cut set on the tree.",
    )
    yield Paragraph(hint, "note")


def cut_set_listing(view: View, id: str, found: CutSets) -> Listing[CutSet]:
    rows = found["listed"][: view.pick(_MOST_CUT_SETS, terminal=_MOST_BRIEFLY, data=len(found["listed"]))]

    fields: list[Field[CutSet]] = [
        rank_field(view, id, rows, "cut set", "tree"),
        Field(
            view.pick("Events", page="Events, by rank", report="Events that must all occur"),
            lambda row: _members(view, row["events"]),
            share=6,
        ),
        Number(
            "Probability",
            lambda row: row["probability"],
            share=1.4,
            link=lambda _: trace("products", id=id, of="cut-sets"),
        ),
        Number(
            view.pick("Share", report="Share of sum"),
            lambda row: fine_percent(row["fussell_vesely"]) if view.is_page else row["fussell_vesely"],
            share=1.4,
        ),
    ]
    caption = view.say(report=f"The most probable minimal cut sets of {clipped(view.analysis.name_of(id), 100)}")
    if view.is_terminal:
        caption = f"Cut sets of {id}: the first {len(rows)} of {found['count']:,}"
    note = sentences(
        found["count"] > len(rows)
        and f"These are the first {len(rows)}; the workbook has all that the {view.origin} lists.",
        ends_in_a_tie(found) and "Others are as probable as the last.",
    )
    return Listing(
        caption,
        fields,
        rows,
        view.say(report=note),
        data=lambda row: {**row, "gate": id, "events": member_ids(row["events"]), "order": len(row["events"])},
        strips=strips.bars([row["probability"] for row in rows]) if view.is_page else None,
    )


def rank_field(view: View, id: str, rows: list[CutSet], noun: str, drawing: str) -> Rank[CutSet]:
    """Make the column of ranks, each of which shows its row on the page's diagram."""

    def rank(row: CutSet) -> Text | int:
        words = [Span(f"Show {noun} ", "unseen"), Span(str(row["rank"])), Span(f" on the {drawing}", "unseen")]
        return words if view.is_page else row["rank"]

    def highlight(row: CutSet) -> Link:
        return Link("diagram", query={"result": id, "cut_set": rows.index(row) + 1})

    return Rank("Rank", rank, share=0.7, link=highlight)


def member_ids(ids: Sequence[str]) -> str:
    """Write a set for a CSV file. Spaces part the members, and the name of a gate's chance has some of its own."""
    return " ".join(id.replace(" ", "_") for id in ids)


def plain_members(analysis: Analysis, ids: Sequence[str]) -> str:
    """Write a set for the terminal."""
    return " + ".join(_marked(analysis, id, id) for id in ids) or "(empty)"


def _marked(analysis: Analysis, id: str, words: str) -> str:
    return f"{words} {CONDITION.text}" if is_condition(analysis, id) else words


def _members(view: View, ids: Sequence[str]) -> Text:
    analysis = view.analysis
    if view.is_terminal:
        return plain_members(analysis, ids)
    members = {id: cut_set_member(analysis, id) for id in ids}
    if view.is_page:
        linked = (spaced(name(one), is_condition(analysis, id) and CONDITION) for id, one in members.items())
        return spaced(*linked, by=phrase(" ", Span("and", "emphasis"), " ")) or "No event is needed"
    # A gate's chance has no id of its own.
    names = (_marked(analysis, id, titled(one) if one.id == id else one.name) for id, one in members.items())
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
