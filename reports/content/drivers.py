"""What drives each leading result: its events by importance, and its minimal cut sets."""

from collections.abc import Iterator, Mapping
from typing import Any

from presentation.analysis import Analysis
from presentation.blocks import Block, Column, Paragraph, Subheading, Table
from presentation.words import (
    LONGEST_CELL,
    NOTHING,
    clipped,
    counted,
    joined,
    left_out,
    named,
    number,
    numbers,
    sentences,
    titled,
)
from reports.content.material import Material
from reports.figures.bars import importance_chart
from studies.dashboard.drivers import drivers
from studies.dashboard.measures import MEASURES

_MOST_RESULTS = 4
# More would not fit across a page. The ranking measure comes first.
_TABLED = {
    "criticality": "Criticality",
    "fwi": "FWI",
    "birnbaum": "Birnbaum",
    "raw": "RAW",
    "fussell_vesely": "FV",
}


def explained_ids(analysis: Analysis) -> list[str]:
    """The results that have importance measures: those in focus, or else the others, and every top event."""
    ranked = [name for name in analysis.headline_kinds if analysis.by_id[name].get("importance")]
    leading = [name for name in analysis.file.focus_ids if name in ranked] or ranked
    return list(dict.fromkeys([*leading, *(gate.id for gate in analysis.file.top_gates if gate.id in ranked)]))


def blocks(material: Material) -> Iterator[Block]:
    analysis = material.analysis
    names = explained_ids(analysis)
    parts = [shown for name in names[:_MOST_RESULTS] if (shown := drivers(analysis, name, ""))]
    if not parts:
        return
    used = {measure.key for shown in parts for measure in shown["measures"]}
    yield Table(
        "The measures of importance",
        [Column("Measure", 2), Column("What it tells", 4), Column("Formula", 2.6)],
        [
            [one.name + ("" if one.name == _TABLED[one.key] else f" ({_TABLED[one.key]})"), one.meaning, one.formula]
            for one in MEASURES
            if one.key in used and one.key in _TABLED
        ],
        "P is the result's point, and P₀ and P₁ are that with the event at 0 and at 1. "
        "An event with a frequency has no RAW. The workbook has further measures, for every result.",
    )
    for shown in parts:
        yield Subheading(titled(shown["chosen"]["element"]))
        yield _importance(shown)
        # The cut sets' chart would only repeat their table.
        yield from importance_chart(shown)
        if shown["cut_sets"]:
            yield from _cut_sets(shown["chosen"]["element"].name, shown["cut_sets"])
    if hidden := left_out(len(names) - len(parts), "result"):
        yield Paragraph(hidden, "note")


def _importance(shown: Mapping[str, Any]) -> Table:
    offered = [measure.key for measure in shown["measures"]]
    keys = list(dict.fromkeys([shown["measure"].key, *(key for key in _TABLED if key in offered)]))
    return Table(
        f"The events that matter most to {clipped(shown['chosen']['element'].name, 100)}",
        [
            numbers("Rank", 0.75),
            Column("Event", 3.2),
            *(numbers(_TABLED.get(key, shown["measure"].name), 1.45) for key in keys),
        ],
        [
            [
                str(one["rank"] or NOTHING),
                named(one["element"]),
                *(number(one["all"][offered.index(key)]) for key in keys),
            ]
            for one in shown["rows"]
        ],
        sentences(
            f"Ranked by {shown['measure'].name.lower()}.",
            shown["any_negative"] and "A negative value means that the event lowers the result.",
            shown["tied"] and f"The last rank is shared by {counted(shown['tied'], 'more event')}.",
            left_out(shown["hidden"], "event"),
        ),
    )


def _cut_sets(name: str, shown: Mapping[str, Any]) -> Iterator[Block]:
    orders = joined((f"{count} with {counted(order, 'event')}" for order, count in shown["orders"]), most=12)
    if shown["count"] == "1":
        kind, total = "minimal cut set", f"Its probability is {number(shown['sum'])}."
    else:
        kind = "minimal cut sets"
        total = (
            f"Their probabilities add up to {number(shown['sum'])}. Where cut sets can occur together, such a sum is "
            "more than the top event's own probability."
        )
    yield Paragraph(f"It has {shown['count']} {kind}" + (f": {orders}. {total}" if orders else "."))
    if shown["rows"]:
        yield Table(
            f"The most probable minimal cut sets of {clipped(name, 100)}",
            [
                numbers("Rank", 0.7),
                Column("Events that must all occur", 6),
                numbers("Probability", 1.4),
                numbers("Share of sum", 1.4),
            ],
            [
                [
                    str(one["rank"]),
                    clipped(_members(one), LONGEST_CELL) or "None: it is true from the start",
                    number(one["probability"]),
                    number(one["fussell_vesely"]),
                ]
                for one in shown["rows"]
            ],
            sentences(
                shown["is_cut_short"]
                and f"These are the first {len(shown['rows'])}; the workbook has all that the run lists.",
                shown["ends_in_a_tie"] and "Others are as probable as the last.",
            ),
        )


def _members(cut_set: Mapping[str, Any]) -> str:
    """A gate's chance has no id of its own."""
    members = zip(cut_set["events"], cut_set["elements"], strict=True)
    return " AND ".join(titled(element) if element.id == name else element.name for name, element in members)
