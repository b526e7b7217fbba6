"""The sections of results as a report sets them: formatted, cut to length, drawn, and gathered into chapters."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from presentation.analysis import Analysis
from presentation.blocks import (
    Block,
    ChartsLeftOut,
    Column,
    Facts,
    Field,
    Items,
    Listing,
    Named,
    Number,
    Paragraph,
    Part,
    R,
    Rank,
    Special,
    Subheading,
    Table,
    unboxed,
)
from presentation.charts import paper
from presentation.charts.chart import Chart
from presentation.figures import Figure
from presentation.sections import AnyEdition, View, sections_of
from presentation.spans import Span, Text, name, phrase, plain
from presentation.words import LONGEST_CELL, NOTHING, clipped, left_out, named, number, sentences

# What the list of captions calls the sections whose charts it does not list under their own names.
_CHART_GROUPS = {
    "focus": "summary",
    "ranges": "outcomes",
    "losses": "outcomes",
    "drivers": "importance",
    "timeline": "profile",
    "record_history": "profile",
    "leverage": "survival",
    "beliefs": "panel",
    "events": "panel",
}


def chapters_of(analysis: AnyEdition, seat_names: Mapping[str, str], *, is_run: bool = True) -> dict[str, list[Block]]:
    """Give each chapter's blocks by its title, in order. A chapter with nothing to say has none."""
    view = View(analysis, "report", seat_names, origin="run" if is_run else "analysis")
    chapters: dict[str, list[Block]] = {}
    for section in sections_of("report", type(analysis)):
        chapters.setdefault(section.title, []).extend(_blocks(section.write(view)))
    return chapters


def charts_of(analysis: Analysis) -> dict[str, list[Figure]]:
    """Draw every chart for download, by the part of the results that it belongs to. Experts go by their codes."""
    view, groups = View(analysis, "charts"), dict[str, list[Figure]]()
    for section in sections_of("charts", Analysis):
        drawn = _blocks(part for part in unboxed(section.write(view)) if isinstance(part, Chart | ChartsLeftOut))
        if figures := [one for one in drawn if isinstance(one, Figure)]:
            groups.setdefault(_CHART_GROUPS.get(section.name, section.name.replace("_", "-")), []).extend(figures)
    return groups


def _blocks(parts: Iterable[Part]) -> list[Block]:
    blocks: list[Block] = []
    for part in unboxed(parts):
        match part:
            case Subheading():
                blocks.append(part)
            case Paragraph():
                blocks.append(Paragraph(_text(part.text), part.style if part.style in ("note", "formula") else "body"))
            case Items():
                blocks.append(Items([_text(item) for item in part.items], part.is_numbered))
            case Facts():
                blocks.append(Facts([(title, _text(value)) for title, value in part.pairs]))
            case Listing():
                blocks += _tables(part)
            case Chart():
                blocks += paper.figures(part)
            case ChartsLeftOut(most, total, what) if total > most and blocks and isinstance(blocks[-1], Figure):
                note = f"Only the first {most} of {total:,} {what} are drawn; the workbook has all."
                blocks[-1] = replace(blocks[-1], caption=f"{blocks[-1].caption} {note}")
    return blocks


def _tables(listing: Listing[R]) -> list[Table]:
    (rows, hidden), fields = listing.cut(), listing.shown_fields
    columns = [Column(field.title, field.share, isinstance(field, Number | Rank)) for field in fields]
    cells = [[_cell(field, row) for field in fields] for row in rows]
    note = sentences(plain(listing.note), left_out(hidden, listing.noun))
    return [Table(listing.caption, columns, cells, note)] if rows else []


def _cell(field: Field[R], row: R) -> Text:
    cell = name(field.value(row)) if isinstance(field, Named) else field.value(row)
    if cell is None or isinstance(cell, Special):
        cell = NOTHING
    elif isinstance(cell, int | float):
        cell = number(cell, limits=field.limits(row)) if isinstance(field, Number) else f"{cell:.12g}"
    elif isinstance(cell, str):
        cell = clipped(cell, LONGEST_CELL)
    return _text(phrase(cell, field.besides(row)) if field.beside else cell)


def _text(text: Text) -> Text:
    """Put a text into the styles that paper has."""
    if isinstance(text, str):
        return text
    spans: list[Span] = []
    for span in phrase(text):
        if span.element:
            spans += named(span.element)
        elif span.style == "under":
            spans.append(Span(f"\n{clipped(span.text, LONGEST_CELL)}", "muted"))
        elif span.style != "unseen":
            spans.append(Span(span.text, "plain" if span.style in ("emphasis", "between") else span.style, span.tone))
    return spans
