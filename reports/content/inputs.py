"""Each event's value, and where it comes from."""

from collections.abc import Iterator, Sequence

from engine.study.schema import Event
from presentation.analysis import Analysis
from reports.content import words
from reports.content.material import Material
from reports.content.words import LONGEST_CELL, NOTHING, clipped, left_out, named, numbers, sentences
from reports.document import Block, Column, Span, Table, Text
from studies.dashboard import charts
from studies.dashboard.wording import value_source

_MOST_EVENTS = 100
_MOST_RECORDS = 60


def blocks(material: Material) -> Iterator[Block]:
    analysis, events = material.analysis, material.file.events
    shown = weightiest(analysis, events, _MOST_EVENTS)
    has_ranges = any(charts.is_fuzzy(analysis.by_id[event.id]) for event in shown)
    values = [numbers("Point", 1.4), numbers("Fuzzy range", 1.6)] if has_ranges else [numbers("Value", 1.4)]
    yield Table(
        "The events and the basis of their values",
        [Column("Event", 3.2), Column("Basis", 3.8), *values],
        [_row(material, event)[: 2 + len(values)] for event in shown],
        sentences(
            "A value without a unit is a probability.",
            len(shown) < len(events) and f"These are the {len(shown)} events that matter most to the results.",
            left_out(len(events) - len(shown), "event"),
        ),
    )
    yield from records(events)
    if len(shown) == len(events):
        yield from material.charts("panel", only="events")


def weightiest(analysis: Analysis, events: Sequence[Event], most: int) -> list[Event]:
    """Those with the greatest criticality for any result, in the order of the file."""
    weights: dict[str, float] = {}
    for name in analysis.headline_kinds if len(events) > most else ():
        for event, measures in (analysis.by_id[name].get("importance") or {}).items():
            for member in analysis.parts[event].members if event in analysis.parts else (event,):
                weights[member] = max(weights.get(member, 0), abs(measures["criticality"] or 0))
    kept = {event.id for event in sorted(events, key=lambda event: -weights.get(event.id, 0))[:most]}
    return [event for event in events if event.id in kept]


def _row(material: Material, event: Event) -> list[Text]:
    result = material.analysis.by_id[event.id]
    basis = [Span(clipped(value_source(event, material.file.time_unit), LONGEST_CELL))]
    if event.source:
        basis.append(Span(f"\nSource: {clipped(event.source, LONGEST_CELL)}", "muted"))
    point = [Span(words.point_of(result))]
    if result.get("unit"):
        point.append(Span(f"\n{clipped(result['unit'], 40)}", "muted"))
    return [named(event, event.description), basis, point, words.range_of(result)]


def records(events: Sequence[Event]) -> Iterator[Block]:
    every = [(event, record) for event in events for record in event.records]
    if not every:
        return
    yield Table(
        "Records that update the values",
        [Column("Event", 3.5), Column("Date", 1.6), numbers("Count", 0.9), numbers("Out of", 1.1), Column("Source", 3)],
        [
            [
                named(event, f"Prior weight {event.prior_weight or 0:,.12g}"),
                record.date or NOTHING,
                f"{record.count:,.12g}",
                f"{record.out_of:,.12g}",
                clipped(record.source or NOTHING, LONGEST_CELL),
            ]
            for event, record in every[:_MOST_RECORDS]
        ],
        left_out(len(every) - _MOST_RECORDS, "record", "the study file"),
    )
