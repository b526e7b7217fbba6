"""Who judged, what they were asked and what they answered. A conflict of interest is in no report."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

from engine.notation import counted
from engine.results import from_source
from engine.study.events import Event
from engine.study.scales import ABSTAIN
from engine.tracing.panel import mass_shares, weights_of
from presentation.analysis import Analysis
from presentation.answers import in_words
from presentation.blocks import Block, Column, Paragraph, Table
from presentation.report.inputs import weightiest
from presentation.report.subject import AnswerNote, PanelToday, Subject
from presentation.spans import Span, Text
from presentation.words import LONGEST_CELL, NOTHING, clipped, left_out, named, number, numbers, percent, sentences

_MOST_EVENTS = 100
_MOST_ANSWERS = 300


def introduction(subject: Subject) -> Iterator[Block]:
    """Say whose answers the results rest on, and who may read of them."""
    run, judged = subject.run, subject.judged_events
    experts = run.counted_experts if run else len({expert for event in judged for expert in _answering(event)})
    basis = f"The results rest on the answers of {counted(experts, 'expert')} about {counted(len(judged), 'event')}."
    if run and subject.is_rounded:
        yield Paragraph(
            f"{basis} The panel is confidential, so this edition has no expert's name, background, weight, answer or "
            "reason, and no pooled answer that could be solved for them."
        )
        yield Paragraph(sentences(run.shortfall, _today(subject, run.panel_today())))
    elif subject.file.experts:
        unused = f"No event of this {'run' if run else 'study'} is judged by the panel, so its weights move no result."
        yield Paragraph(
            sentences(
                basis if judged else unused,
                run and run.shortfall,
                not subject.shows_experts
                and "The panel is confidential. This edition has its pooled answers, which give the same risk figures, "
                "and no expert's name, background, weight, answer or reason.",
                *subject.dangers,
                subject.is_for_leads_only
                and "The panel is confidential: its experts were promised that only the study's leads see what "
                "follows. Give anyone else the edition that the study's Report page offers to issue.",
            )
        )
        if run:
            yield Paragraph(_today(subject, run.panel_today()))


def _answering(event: Event) -> list[str]:
    rated = [expert for expert, rating in (event.ratings or {}).items() if rating != ABSTAIN]
    return rated + [expert for expert, mass in (event.masses or {}).items() if mass.occurs or mass.does_not]


def _today(subject: Subject, panel: PanelToday) -> str:
    """Tell what a run does not keep, as it is when the report is made."""
    found = sentences(
        panel.excluded and f"A lead had excluded {counted(panel.excluded, 'expert')} who had answered.",
        panel.spoken_for and f"A lead had entered answers for {counted(panel.spoken_for, 'expert')}.",
        panel.imported and f"A lead had imported or copied answers for {counted(panel.imported, 'expert')}.",
        panel.below_quorum and f"The quorum of {panel.quorum} was not met for {counted(panel.below_quorum, 'event')}.",
    )
    names, today = "the experts' names, " if subject.shows_experts else "", datetime.now(UTC)
    return sentences(
        f"A run does not keep {names}exclusions, who entered the answers, or the quorum, and no sign-off covers them. "
        f"They are as of {today.day} {today:%B %Y}, when this report was made.",
        found or "No expert who had answered was excluded then, no lead had entered answers, and no quorum was missed.",
    )


def answers(subject: Subject) -> Iterator[Block]:
    """Give the questions with the pooled answers, and each expert's own if this edition shows experts."""
    analysis, judged = subject.analysis, subject.judged_events
    if not judged or not isinstance(analysis, Analysis):
        return
    events = weightiest(analysis, judged, _MOST_EVENTS)
    yield from _pooled_ratings(analysis, events, len(judged) - len(events))
    yield from _pooled_masses(analysis, events, len(judged) - len(events))
    if subject.shows_experts:
        yield from _single_answers(subject, analysis)


def _asked(event: Event) -> list[Span]:
    factor = None if event.factor is None else f"The model multiplies what the panel gave by {event.factor:g}."
    return named(event, event.question, event.conditions and f"Conditions: {event.conditions}", factor)


def _pooled_ratings(analysis: Analysis, events: list[Event], hidden: int) -> Iterator[Block]:
    by_id = analysis.results["events"]
    rows: list[list[Text]] = [
        [
            _asked(event),
            *(f"{corner:.3f}" for corner in (*result["aggregate"], result["score"])),
            number(from_source(result)),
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


def _pooled_masses(analysis: Analysis, events: list[Event], hidden: int) -> Iterator[Block]:
    by_id = analysis.results["events"]
    rows: list[list[Text]] = [
        [_asked(event), *map(number, (result["belief"], result["plausibility"], result.get("conflict")))]
        for event in events
        if "belief" in (result := by_id[event.id])
    ]
    if rows:
        columns = [Column("Event", 5), *map(numbers, ("Belief", "Plausibility", "Conflict"))]
        how = "averaged" if analysis.file.method.combination == "average" else "combined"
        yield Table(f"The panel's {how} belief masses", columns, rows, left_out(hidden, "judged event"))


def _single_answers(subject: Subject, analysis: Analysis) -> Iterator[Block]:
    judged = subject.judged_events
    most = max(_MOST_ANSWERS // max(len(event.ratings or event.masses or "?") for event in judged), 1)
    events = weightiest(analysis, judged, most)
    notes_on = subject.run.notes_on if subject.run else _notes_in_file
    notes = {event.id: notes_on(event) for event in events}
    rows = [row for event in events for row in _rows(subject, analysis, event, notes[event.id])]
    reasons = [
        clipped(one.reason, LONGEST_CELL)
        for event in events
        for expert, one in notes[event.id].items()
        if one.reason and expert in (event.ratings or event.masses or ())
    ]
    yield Table(
        "Each expert's answers" + (" and reasons" if reasons else ""),
        [Column("Event", 3.4), Column("Expert", 2.4), Column("Answer", 4), numbers("Share", 0.9)],
        rows,
        sentences(
            "The share is the expert's part in the pooled answer.",
            not reasons and "No reason is on record for these answers.",
            left_out(len(judged) - len(events), "judged event", "the study file"),
        ),
    )
    if any(reason.endswith("…") for reason in reasons):
        whole = "The event's page in the study" if subject.run else "The study file"
        yield Paragraph(f"A reason that ends in … is cut short. {whole} has all of it.", "note")


def _notes_in_file(event: Event) -> Mapping[str, AnswerNote]:
    return {expert: AnswerNote(reason) for expert, reason in (event.rationales or {}).items()}


def _below_answer(note: AnswerNote) -> Iterator[Span]:
    """Put the note under its answer. Few answers have a reason, so a column for them would stand almost empty."""
    if note.is_entered_by_lead:
        yield Span("\nEntered by a lead", "strong", "warn")
    if note.reason:
        yield Span(f"\nReason: {clipped(note.reason, LONGEST_CELL)}", "muted")


def _rows(subject: Subject, analysis: Analysis, event: Event, notes: Mapping[str, AnswerNote]) -> Iterator[list[Text]]:
    shares = analysis.results["events"][event.id].get("shares", {})
    if event.masses:
        shares = mass_shares(event, analysis.file, weights_of(analysis.results))
    said = {
        expert: in_words(rating, subject.file.terms, event.unit) for expert, rating in (event.ratings or {}).items()
    }
    for expert, mass in (event.masses or {}).items():
        given = f"Occurs {mass.occurs:.6g}, does not {mass.does_not:.6g}"
        said[expert] = given if mass.occurs or mass.does_not else in_words(ABSTAIN, subject.file.terms, None)
    for place, (expert, answer) in enumerate(said.items()):
        yield [
            # Every row names its event, since a page may begin with any of them.
            Span(clipped(event.name, 60), "muted") if place else named(event),
            clipped(subject.expert_names.get(expert, expert), 100),
            [Span(clipped(answer, LONGEST_CELL)), *_below_answer(notes.get(expert, AnswerNote()))],
            percent(shares[expert]) if expert in shares else NOTHING,
        ]
