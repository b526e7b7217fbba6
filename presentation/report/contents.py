"""The chapters of a report in their order, and the short ones: the leads' statements and a run's own warnings."""

import re
from collections.abc import Iterator

from engine.notation import counted
from presentation import register
from presentation.blocks import Block, Items, Paragraph, Subheading
from presentation.renderers.chapters import chapters_of
from presentation.renderers.layout import Chapter, Document
from presentation.report import cover, inputs, measures, method, panel, sign_off, summary
from presentation.report.subject import Subject
from presentation.words import LONGEST_CELL, clipped, joined, lead_in

_MODEL, _MOST_SHEETS_IN_PLACE = "The model", 8


def document_of(subject: Subject) -> Document:
    """Write the whole report. A chapter with nothing to say is left out."""
    results = chapters_of(subject.analysis, subject.expert_names, is_run=bool(subject.run))
    of_panel, of_inputs, warnings = (results.pop(title, []) for title in ("The panel", "Inputs", "Warnings"))
    choice = results.pop("The choice", [])
    contents = [
        ("Scope and assumptions" if subject.run else "Background", _scope(subject)),
        ("The choice", [*choice[:1], *measures.rejections(subject), *choice[1:]] if choice else []),
        ("Method", method.blocks(subject)),
        ("The panel", [*panel.introduction(subject), *of_panel]),
        ("Inputs", [*inputs.events(subject, of_inputs), *measures.inputs(subject)]),
        ("The experts' answers", panel.answers(subject)),
        (_MODEL, inputs.model(subject)),
        *results.items(),
        ("Warnings", [*_warnings_of_run(subject), *warnings]),
        ("Recommendations", _recommendations(subject)),
        (register.TITLE, register.blocks(subject.register, subject.register_day, is_signed=bool(subject.signatures))),
        ("Sign-off and verification" if subject.run else "Verification", sign_off.blocks(subject)),
    ]
    chapters = [Chapter(title, blocks) for title, made in contents if (blocks := list(made))]
    # Dozens of diagrams go last, so that they do not stand between the inputs and the results.
    chapters.sort(key=lambda chapter: chapter.title == _MODEL and len(chapter.blocks) > _MOST_SHEETS_IN_PLACE)
    return Document(
        title=cover.title(subject),
        subtitle="Risk assessment report",
        status=cover.status(subject),
        cover=cover.facts(subject),
        reference=cover.reference(subject),
        date=subject.analysed_at.date(),
        summary=Chapter("Summary", summary.blocks(subject)),
        chapters=chapters,
    )


def _scope(subject: Subject) -> Iterator[Block]:
    file = subject.file
    if subject.scope:
        yield Subheading("Scope")
        yield from _paragraphs(subject.scope)
    # A file has no statements, so its background is the whole chapter.
    if subject.run and (file.description or file.source):
        yield Subheading("Background")
    yield from _paragraphs(file.description or "")
    if file.source:
        yield Paragraph(lead_in("Source:", file.source))
    if subject.assumptions:
        yield Subheading("Assumptions")
        yield Items(subject.assumptions, is_numbered=True)


def _recommendations(subject: Subject) -> Iterator[Block]:
    rejected = subject.rejected
    if items := [
        lead_in("Rejected:", text) if place in rejected else text for place, text in enumerate(subject.recommendations)
    ]:
        yield Items(items, is_numbered=True)


def _paragraphs(text: str) -> list[Paragraph]:
    return [Paragraph(part.strip()) for part in re.split(r"\n\s*\n", text) if part.strip()]


def _warnings_of_run(subject: Subject) -> Iterator[Block]:
    if changes := subject.changes:
        said = f"When this report was made, the study was no longer as this run analysed it. {' '.join(changes)}"
        yield Paragraph(lead_in("Out of date.", clipped(said, 2 * LONGEST_CELL), "warn"))
    if subject.corrections:
        yield Paragraph(lead_in("Corrected since.", subject.corrected, "warn"))
    if awaited := subject.awaited:
        who = counted(len(awaited), "expert")
        if subject.shows_experts:
            who += ": " + joined(f"{subject.expert_names.get(expert, expert)}, who {why}" for expert, why in awaited)
        yield Paragraph(lead_in("Provisional.", f"These results await {who}.", "warn"))
