"""What the study puts in: each event's value with its basis, and the logic as diagrams."""

from collections.abc import Iterator, Sequence

from engine.study.events import Event
from engine.study.sources import value_in_words
from presentation import words
from presentation.analysis import Analysis
from presentation.blocks import Block, Column, Table
from presentation.charts.marks import is_fuzzy
from presentation.diagrams.paper import diagrams_of
from presentation.report.subject import Subject
from presentation.spans import Span, Text
from presentation.words import LONGEST_CELL, NOTHING, clipped, left_out, named, numbers, sentences

_MOST_EVENTS = 100
_MOST_ROWS = 60


def events(subject: Subject, of_results: Sequence[Block]) -> Iterator[Block]:
    """List the events and their records, beside what the results show: a chart or, if rounded, their own table."""
    analysis, every = subject.analysis, subject.file.events
    if not isinstance(analysis, Analysis):
        yield from (*of_results, *_records(every))
        return
    yield from (_values(analysis), *_records(every))
    if len(every) <= _MOST_EVENTS:
        yield from of_results


def _values(analysis: Analysis) -> Table:
    events = analysis.file.events
    shown = weightiest(analysis, events, _MOST_EVENTS)
    has_ranges = any(is_fuzzy(analysis.by_id[event.id]) for event in shown)
    values = [numbers("Point", 1.4), numbers("Fuzzy range", 1.6)] if has_ranges else [numbers("Value", 1.4)]
    is_ranked = any(analysis.by_id[name].get("importance") for name in analysis.headline_kinds)
    which = f"{len(shown)} events that matter most to the results" if is_ranked else f"first {len(shown)} events"
    return Table(
        "The events and the basis of their values",
        [Column("Event", 3.2), Column("Basis", 3.8), *values],
        [_row(analysis, event)[: 2 + len(values)] for event in shown],
        sentences(
            "A value without a unit is a probability.",
            len(shown) < len(events) and f"These are the {which}.",
            left_out(len(events) - len(shown), "event"),
        ),
    )


def weightiest(analysis: Analysis, events: Sequence[Event], most: int) -> list[Event]:
    """Choose the events with the greatest criticality for any result, in the order of the file."""
    weights: dict[str, float] = {}
    for name in analysis.headline_kinds if len(events) > most else ():
        for event, measures in (analysis.by_id[name].get("importance") or {}).items():
            for member in analysis.parts[event].members if event in analysis.parts else (event,):
                weights[member] = max(weights.get(member, 0), abs(measures["criticality"] or 0))
    kept = {event.id for event in sorted(events, key=lambda event: -weights.get(event.id, 0))[:most]}
    return [event for event in events if event.id in kept]


def _row(analysis: Analysis, event: Event) -> list[Text]:
    result = analysis.by_id[event.id]
    basis = [Span(clipped(value_in_words(event, analysis.file.time_unit), LONGEST_CELL))]
    if event.source:
        basis.append(Span(f"\nSource: {clipped(event.source, LONGEST_CELL)}", "muted"))
    point = [Span(words.point_of(result))]
    if result.get("unit"):
        point.append(Span(f"\n{clipped(result['unit'], 40)}", "muted"))
    role = event.id in analysis.file.conditions and "A condition: it is never named as a leading cause."
    candidate = words.CANDIDATE if event.id in analysis.file.candidates else None
    return [named(event, event.description, role or None, candidate), basis, point, words.range_of(result)]


def _records(events: Sequence[Event]) -> Iterator[Block]:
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
            for event, record in every[:_MOST_ROWS]
        ],
        left_out(len(every) - _MOST_ROWS, "record", "the study file"),
    )


def model(subject: Subject) -> Iterator[Block]:
    diagrams = diagrams_of(subject.analysis, has_dashboard=bool(subject.run))
    tables = [*_chances(subject), *_notes(subject)]
    # A turned page cuts the page before it short, so the tables fill that first.
    yield from [*tables, *diagrams] if diagrams and diagrams[0].is_landscape else [*diagrams, *tables]


def _chances(subject: Subject) -> Iterator[Block]:
    """List the chances of the gates, which are inputs as much as an event's value is."""

    def name(step: str) -> str:
        """Put the label in place of a step's id, which follows words such as "not" and "previous"."""
        *before, id = step.split(" ")
        element = subject.file.elements.get(id)
        return " ".join([*before, f"“{clipped(element.name, 100)}”"]) if element else step

    def case(steps: Sequence[str]) -> str:
        """Join the steps with negations last, since "not A and B" could be read as denying both."""
        return " and ".join(map(name, sorted(steps, key=lambda step: step.startswith("not "))))

    chances = []
    for gate in subject.file.gates:
        given = [(f"From {name(step)}", chance) for step, chance in (gate.strengths or {}).items()]
        given += [(f"If {case(row.when)}", row.then) for row in gate.rows]
        given += [(when, one) for when, one in (("Leak", gate.leak), ("Otherwise", gate.otherwise)) if one is not None]
        chances += [(gate, when, chance) for when, chance in given]
    if chances:
        yield Table(
            "The chances of the gates",
            [Column("Gate", 3), Column("Case", 3), numbers("Chance", 1.5)],
            [
                [
                    named(gate),
                    clipped(when, LONGEST_CELL),
                    f"That of {name(one)}" if isinstance(one, str) else f"{one:.12g}",
                ]
                for gate, when, one in chances[:_MOST_ROWS]
            ],
            left_out(len(chances) - _MOST_ROWS, "chance", "the study file"),
        )


def _notes(subject: Subject) -> Iterator[Block]:
    events = subject.analysis.results["events"]
    noted = [one for one in subject.file.elements.values() if one.id not in events and (one.description or one.source)]
    if noted:
        yield Table(
            "Notes on the model",
            [Column("Element", 2), Column("Description and source", 4)],
            [
                [named(one), clipped(sentences(one.description, one.source and f"Source: {one.source}"), LONGEST_CELL)]
                for one in noted[:_MOST_ROWS]
            ],
            left_out(len(noted) - _MOST_ROWS, "note", "the study file"),
        )
