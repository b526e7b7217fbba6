"""What the panel was asked and what it answered: expert by expert, or only pooled."""

from collections.abc import Iterator

from elicitation.answers import in_words
from elicitation.models import Channel, Rating
from engine.study.schema import Event
from reports.content.inputs import weightiest
from reports.content.material import Material
from reports.content.words import LONGEST_CELL, NOTHING, clipped, left_out, named, number, numbers, percent, sentences
from reports.document import Block, Column, Paragraph, Span, Table, Text

_MOST_EVENTS = 100
_MOST_ANSWERS = 300


def blocks(material: Material) -> Iterator[Block]:
    judged = material.judged_events
    if not judged:
        return
    events = weightiest(material.analysis, judged, _MOST_EVENTS)
    yield from _pooled_ratings(material, events, len(judged) - len(events))
    yield from _pooled_masses(material, events, len(judged) - len(events))
    if not material.is_pooled:
        yield from _single_answers(material)


def _asked(event: Event) -> list[Span]:
    return named(event, event.question, event.conditions and f"Conditions: {event.conditions}")


def _pooled_ratings(material: Material, events: list[Event], hidden: int) -> Iterator[Block]:
    by_id = material.analysis.by_id
    rows: list[list[Text]] = [
        [
            _asked(event),
            *(f"{corner:.3f}" for corner in (*result["aggregate"], result["score"])),
            number(result.get("prior", result["point"])),
        ]
        for event in events
        if "aggregate" in (result := by_id[event.id])
    ]
    if rows:
        yield Table(
            "The questions, and the panel's pooled ratings",
            [Column("Event", 5), *(numbers(title, 0.8) for title in (*"abcd", "Score")), numbers("Point", 1.4)],
            rows,
            sentences(
                "a to d are the pooled trapezoid's corners on the scale.",
                any(event.records for event in events) and "The point is that before any records.",
                left_out(hidden, "judged event"),
            ),
        )


def _pooled_masses(material: Material, events: list[Event], hidden: int) -> Iterator[Block]:
    by_id, figures = material.analysis.by_id, ("belief", "plausibility", "conflict")
    rows: list[list[Text]] = [
        [_asked(event), *(number(by_id[event.id][key]) for key in figures)]
        for event in events
        if "belief" in by_id[event.id]
    ]
    if rows:
        columns = [Column("Event", 5), *(numbers(key.capitalize()) for key in figures)]
        yield Table("The panel's combined belief masses", columns, rows, left_out(hidden, "judged event"))


def _single_answers(material: Material) -> Iterator[Block]:
    judged = material.judged_events
    most = max(_MOST_ANSWERS // max(len(event.ratings or event.masses or "?") for event in judged), 1)
    events = weightiest(material.analysis, judged, most)
    stored = {event.id: material.answers_to(event) for event in events}
    rows = [row for event in events for row in _answers(material, event, stored[event.id])]
    reasons = [
        clipped(one.rationale, LONGEST_CELL)
        for event in events
        for expert, one in stored[event.id].items()
        if one.rationale and expert in (event.ratings or event.masses or ())
    ]
    yield Table(
        "Each expert's answers" + (" and reasons" if reasons else ""),
        [Column("Event", 3.4), Column("Expert", 2.4), Column("Answer", 4), numbers("Share", 0.9)],
        rows,
        sentences(
            "The share is the expert's part in the pooled rating.",
            not reasons and "No reason is on record for these answers.",
            left_out(len(judged) - len(events), "judged event", "the study file"),
        ),
    )
    if any(reason.endswith("…") for reason in reasons):
        yield Paragraph("A reason that ends in … is cut short. The event's page in the study has all of it.", "note")


def _below_answer(rating: Rating | None) -> Iterator[Span]:
    """Few answers have a reason, so a column for them would stand almost empty."""
    if rating and rating.channel == Channel.LEAD:
        yield Span("\nEntered by a lead", "strong", "warn")
    if rating and rating.rationale:
        yield Span(f"\nReason: {clipped(rating.rationale, LONGEST_CELL)}", "muted")


def _answers(material: Material, event: Event, stored: dict[str, Rating]) -> Iterator[list[Text]]:
    shares = material.analysis.by_id[event.id].get("shares", {})
    said = {
        expert: in_words(rating, material.file.terms, event.unit) for expert, rating in (event.ratings or {}).items()
    }
    for expert, mass in (event.masses or {}).items():
        said[expert] = f"Occurs {mass.occurs:.6g}, does not {mass.does_not:.6g}"
    for place, (expert, answer) in enumerate(said.items()):
        yield [
            # Every row names its event, since a page may begin with any of them.
            Span(clipped(event.name, 60), "muted") if place else named(event),
            clipped(material.seat_names.get(expert, expert), 100),
            [Span(clipped(answer, LONGEST_CELL)), *_below_answer(stored.get(expert))],
            percent(shares[expert]) if expert in shares else NOTHING,
        ]
