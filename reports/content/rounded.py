"""The sections of the rounded edition that differ from the others'. They set the tables that its page shows."""

from collections.abc import Iterator
from functools import partial

from presentation import words
from presentation.blocks import Block, Column, Finding, Items, Paragraph, Subheading, Table, Text
from presentation.words import LONGEST_CELL, clipped, counted, lead_in, left_out, named, numbers, sentences
from reports.content.inputs import records
from reports.content.material import Material
from reports.content.panel import standing
from reports.content.summary import general_cautions
from studies.dashboard import rounded

_MOST_FINDINGS, _NAME, _SENTENCE = 3, 56, 240


def summary(material: Material) -> Iterator[Block]:
    page, stated = material.rounded_page, material.subject.statements
    if stated.scope:
        yield Paragraph(lead_in("Scope.", clipped(stated.scope, _SENTENCE)))
    edition = f"The panel is confidential, so this is the rounded edition. {rounded.WHAT_IT_IS}"
    if judged := page["verdicts"]:
        opening = f"The risk {'becomes' if judged['without_time'] else 'is'} {judged['verdict']}."
        matrix = page["by_default_matrix"] and "Its outcomes are judged on Elicitree's invented default matrix."
        yield Paragraph(lead_in(opening, sentences(matrix, edition), words.verdict(judged["verdict"]).tone))
    else:
        yield Paragraph(f"The study sets no limits, so this report gives no verdict. {edition}")
    rows = page["results"][0].rows if page["results"] else []
    yield from map(
        _finding, [row for row in rows if row.verdict or set(row.cells) != {rounded.WITHHELD}][:_MOST_FINDINGS]
    )
    if cautions := [*general_cautions(material), *_fragile(material)[:1]]:
        yield from (Subheading("Before relying on this"), Items(cautions))


def _finding(row: rounded.Row) -> Finding:
    point, fuzzy = row.cells
    shown, which = point, fuzzy != rounded.WITHHELD and f"The point is shown; the fuzzy value is {fuzzy}."
    if which and point == rounded.WITHHELD:
        shown, which = fuzzy, "The fuzzy value is shown."
    detail, verdict = sentences(which, *row.notes), words.verdict(row.verdict) if row.verdict else None
    return Finding(clipped(row.element.name, _NAME), clipped(shown, _NAME), clipped(detail, _SENTENCE), verdict)


def panel(material: Material) -> Iterator[Block]:
    experts, events = (
        counted(material.subject.run.counted_seats, "expert"),
        counted(len(material.judged_events), "event"),
    )
    yield Paragraph(
        f"The results rest on the answers of {experts} about {events}. The panel is confidential, so this edition has "
        "no expert's name, background, weight, answer or reason, and no pooled answer that could be solved for them."
    )
    yield Paragraph(sentences(material.subject.run.shortfall_in_words, standing(material)))


def inputs(material: Material) -> Iterator[Block]:
    yield from _tables("events", material)
    yield from records(material.file.events)


def results(material: Material) -> Iterator[Block]:
    yield from _tables("results", material)
    if fragile := _fragile(material):
        yield from (Subheading("Verdicts that do not survive a variation"), Items(fragile))


def _fragile(material: Material) -> list[Text]:
    found = material.rounded_page["survival"]["fragile"]
    return [lead_in(f"{clipped(one['element'].name, _NAME)}:", one["sentence"]) for one in found]


def _tables(part: str, material: Material) -> Iterator[Block]:
    table: rounded.Table
    for table in material.rounded_page[part]:
        first, *figures = table.columns
        is_judged = table.is_judged
        yield Table(
            clipped(table.title, LONGEST_CELL),
            [Column(first, 4), *(numbers(title, 1.7) for title in figures), *[Column("Verdict", 1.4)] * is_judged],
            [
                [named(row.element, *row.notes), *row.cells, *[words.verdict(row.verdict)] * is_judged]
                for row in table.rows
            ],
            sentences(table.note, left_out(table.hidden, "row")),
        )


drivers, scenarios = partial(_tables, "drivers"), partial(_tables, "scenarios")
