"""The sections of results as HTML. Whoever asks for it says where links lead, and draws the special templates."""

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass
from html import escape

from engine.study.events import Event
from engine.study.gates import Gate
from engine.study.parts import Element
from engine.study.schema import EventTree, Group, Outcome, Threat
from presentation.analysis import NamedPart
from presentation.blocks import (
    Box,
    Facts,
    Field,
    Items,
    Legend,
    Listing,
    Named,
    Number,
    Paragraph,
    Part,
    R,
    Rank,
    Special,
    Subheading,
)
from presentation.charts import screen
from presentation.charts.chart import Chart, Plot, Strips
from presentation.sections import AnyEdition, Section, View, sections_of
from presentation.spans import Link, Span, Text, name, phrase, spaced
from presentation.words import NOTHING, in_export, number

_PARAGRAPHS = {"body": "", "note": "hint", "warning": "notice warning"}  # any other style is its own class
_SPANS = {
    "plain": "{}",
    "strong": "<strong>{}</strong>",
    "emphasis": "<em>{}</em>",
    "muted": '<span class="id">{}</span>',
    "code": '<span class="formula">{}</span>',
    "under": '<span class="under">{}</span>',
    "unseen": '<span class="visually-hidden">{}</span>',
    "between": '<span class="visually-hidden">{}</span>',
}
_BADGES = {"good": "good", "warn": "caution", "bad": "bad"}
_BOXES = {
    "columns": '<div class="columns"{id}>{body}</div>',
    "small-multiples": '<div class="small-multiples"{id}>{body}</div>',
    "divided": '<div class="divided"{id}><h4>{title}</h4>{body}</div>',
    "fold": '<details class="aside"{id}><summary>{title}</summary>\n{body}</details>',
    "open fold": '<details class="aside"{id} open><summary>{title}</summary>\n{body}</details>',
    "scrolling": '<div class="scrolling"{id} tabindex="0" role="region" aria-label="{title}">{body}</div>',
    "sampling": '<section class="sampling"{id} aria-labelledby="sampling-title">'
    '<h3 id="sampling-title">{title}</h3>{body}</section>',
}
_OF_CELLS_ONLY = ("strong", "quiet", "bounds")  # a heading takes its column's other classes
_LONGEST_PART_ID = 40


@dataclass(frozen=True)
class PageWriter:
    address: Callable[[Link], str]  # "" for a link that this reader cannot follow
    include: Callable[[Special], str]
    level: int = 3  # of the cards' headings

    def sections(self, view: View[AnyEdition], only: Iterable[Section] = ()) -> str:
        """Write every section that has something to say, or `only` these, each under its question."""
        written, asked = [], ""
        for section in only or sections_of("page", type(view.analysis)):
            question = section.title if section.question is None else section.question
            if not (body := self.parts(section.write(view))):
                continue
            if question not in ("", asked):
                written.append(f'<h2 class="section"{_attribute("id", section.anchor)}>{escape(question)}</h2>')
                asked = question
            written.append(body)
        return "\n".join(written)

    def parts(self, parts: Iterable[Part]) -> str:
        return "\n".join(filter(None, map(self._part, parts)))

    def text(self, text: Text) -> str:
        return escape(text) if isinstance(text, str) else "".join(map(self._span, phrase(text)))

    def _part(self, part: Part) -> str:
        match part:
            case Subheading():
                return f"<h{self.level}>{escape(part.text)}</h{self.level}>"
            case Paragraph() if part.text:
                look = _attribute("class", _PARAGRAPHS.get(part.style, part.style))
                return f"<p{look}{_attribute('id', part.id)}>{self.text(part.text)}</p>"
            case Items():
                tag = "ol" if part.is_numbered else "ul"
                return f"<{tag}>{''.join(f'<li>{self.text(item)}</li>' for item in part.items)}</{tag}>"
            case Facts():
                pairs = "".join(f"<dt>{escape(title)}</dt><dd>{self.text(value)}</dd>" for title, value in part.pairs)
                return f'<dl class="facts">{pairs}</dl>'
            case Listing():
                table = self._table(part)
                return self._card(part.caption, table) if part.caption and table else table
            case Chart():
                return self._chart(part)
            case Legend():
                return f'<p class="legend">{screen.legend(part.drawing)}</p>'
            case Box():
                return self._box(part)
            case Special():
                return self.include(part)
        return ""

    def _box(self, box: Box) -> str:
        parts = list(box.parts)
        if box.look == "card":
            legend = self._part(parts.pop(0)) if parts and isinstance(parts[0], Legend) else ""
            return self._card(box.title, self.parts(parts), box.id, legend)
        if box.look == "columns" and len(parts) < 2:
            return self.parts(parts)
        return _BOXES[box.look].format(id=_attribute("id", box.id), title=self.text(box.title), body=self.parts(parts))

    def _card(self, title: Text, body: str, id: str = "", legend: str = "") -> str:
        heading = f"<h{self.level}>{self.text(title)}</h{self.level}>" if title else ""
        if legend:
            heading = f'<div class="heading">{heading}{legend}</div>'
        return f'<section class="card"{_attribute("id", id)}>{heading}\n{body}</section>'

    def _chart(self, chart: Chart) -> str:
        drawing = chart.drawing
        if isinstance(drawing, Plot):
            legend = f'<figcaption class="legend">{screen.legend(drawing)}</figcaption>'
            figure = f"<figure>{screen.plot(drawing)}{legend}</figure>"
            return self._card(chart.caption, figure) if chart.caption else figure
        if not isinstance(drawing, Strips):
            return ""
        names = [row.subject if isinstance(row.subject, str) else row.subject.name for row in chart.rows]
        columns = [
            ("Name", names),
            *zip(chart.heads, zip(*(row.cells for row in chart.rows), strict=True), strict=False),
        ]
        fields = [(Number if place else Field)(head, cells.__getitem__) for place, (head, cells) in enumerate(columns)]
        table = Listing("", fields, range(len(names)), in_export(chart.hidden), strips=drawing, look="")
        return self._part(Box("card", chart.caption, [Legend(drawing), table]))

    def _table(self, listing: Listing[R]) -> str:
        (rows, hidden), fields, strips = listing.cut(), listing.shown_fields, listing.strips
        if not rows:
            return ""
        first, *others = (field for field in fields if not isinstance(field, Rank))
        heads = [f'<th class="name">{escape(first.title)}</th>']
        if strips:
            labels = "" if strips.are_bars else screen.axis_labels(strips)
            heads.append(f'<th class="{_plot(strips)}"><span class="visually-hidden">Chart</span>{labels}</th>')
        heads += [f"<th{_look(field, rows[0], _OF_CELLS_ONLY)}>{escape(field.title)}</th>" for field in others]
        rank = next((field for field in fields if isinstance(field, Rank)), None)
        body = "\n".join("".join(self._row(listing, rank, first, others, *one)) for one in enumerate(rows))
        look = listing.look
        if strips and look == "stacking":
            look = "bars" if strips.are_bars else "ranges"
        table = (
            f"<table{_attribute('class', look)}><thead><tr>{''.join(heads)}</tr></thead><tbody>{body}</tbody></table>"
        )
        return table + self._part(Paragraph(spaced(listing.note, in_export(hidden)), "note"))

    def _row(
        self, listing: Listing[R], rank: Field[R] | None, first: Field[R], others: list[Field[R]], index: int, row: R
    ) -> Iterator[str]:
        hook = listing.hook and isinstance(first, Named) and _attribute(f"data-{listing.hook}", first.value(row).id)
        yield f'<tr{hook or ""}><th scope="row" class="name">'
        if rank:
            address, place, look = self._address(rank, row), self._value(rank, row), rank.look or "rank"
            yield (
                f'<a class="{look}" href="{address}">{place}</a> '
                if address
                else f'<span class="{look}">{place}</span> '
            )
        yield f"{self._cell(first, row)}</th>"
        if listing.instead and (words := listing.instead(row)):
            yield f'<td class="quiet" colspan="{len(others) + bool(listing.strips)}">{escape(words)}</td></tr>'
            return
        if listing.strips:
            yield f'<td class="{_plot(listing.strips)}">{screen.strip(listing.strips, index)}</td>'
        for field in others:
            if not (content := self._cell(field, row)):
                yield "<td></td>"
                continue
            label = field.title if field.label is None and isinstance(field, Number) else field.label
            marks = _look(field, row) + _attribute("data-label", label or "")
            if listing.hook and field.key and (value := field.value(row)) is not None:
                marks += _attribute(f"data-{field.key}", repr(value))
            yield f"<td{marks}>{content}</td>\n"
        yield "</tr>"

    def _cell(self, field: Field[R], row: R) -> str:
        if isinstance(field, Named):
            content = self._span(name(field.value(row), field.link(row) if field.link else None))
        else:
            content = self._value(field, row)
            content = content and _anchor(self._address(field, row), content)
        return content + self.text(field.besides(row)) if field.beside else content

    def _address(self, field: Field[R], row: R) -> str:
        return escape(self.address(link)) if field.link and (link := field.link(row)) else ""

    def _value(self, field: Field[R], row: R) -> str:
        if (cell := field.value(row)) is None:
            return NOTHING if isinstance(field, Number | Rank) else ""
        if isinstance(cell, int | float):
            return number(cell, limits=field.limits(row)) if isinstance(field, Number) else f"{cell:.12g}"
        return self.include(cell) if isinstance(cell, Special) else self.text(cell)

    def _span(self, span: Span) -> str:
        element, html = span.element, escape(span.text)
        if link := span.link or (element and _own_page(element)):
            html = _anchor(escape(self.address(link)), html)
        if element and element.label:
            is_long = isinstance(element, NamedPart) and len(element.id) > _LONGEST_PART_ID
            id = f"{element.id[: _LONGEST_PART_ID - 1]}…" if is_long else element.id
            html += f' <span class="id">{escape(id)}</span>'
        if span.tone != "plain":
            return f'<span class="badge {_BADGES[span.tone]}">{html}</span> '
        return _SPANS[span.style].format(html)


def _own_page(element: Element) -> Link | None:
    if isinstance(element, Event | NamedPart):
        return Link(page="event", query={"id": element.id})
    if isinstance(element, Gate | Threat | Outcome | Group) or (isinstance(element, EventTree) and element.threats):
        return Link(page="trace", query={"id": element.id})
    return None


def _anchor(address: str, html: str) -> str:
    return f'<a href="{address}">{html}</a>' if address else html


def _attribute(key: str, value: str) -> str:
    return f' {key}="{escape(value)}"' if value else ""


def _look(field: Field[R], row: R, without: Container[str] = ()) -> str:
    look = field.look if isinstance(field.look, str) else field.look(row)
    classes = ["number"] * isinstance(field, Number) + [one for one in look.split() if one not in without]
    return _attribute("class", " ".join(classes))


def _plot(strips: Strips) -> str:
    return "bar" if strips.are_bars else "plot"
