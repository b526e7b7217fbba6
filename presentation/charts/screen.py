"""Drawings as HTML. Places stay percentages, so that text keeps its size on any screen.

The content security policy allows no inline style, so a mark's look is in its attributes. The stylesheet sizes the
drawings, and makes the samples in their legends.
"""

from collections.abc import Iterable
from html import escape

from presentation.charts.axes import Ruler
from presentation.charts.chart import Plot, Strips
from presentation.charts.marks import LOOKS, Label, Mark, element, level, upright
from presentation.svg import escaped


def plot(drawing: Plot) -> str:
    """Set a plot. Only one over time shows its upright axis: of the others, the legend says what height means."""
    levels = drawing.up.labelled if drawing.is_over_time else []
    parts = [
        _drawn(level("grid", y=tick.at) for tick in levels),
        *(f'<text x="-8" y="{tick.at:g}%" dy="4" text-anchor="end">{escape(tick.label)}</text>' for tick in levels),
        _drawn([level("axis", y=100), *(upright("axis", tick.at, 100, 104) for tick in drawing.across.labelled)]),
        _labels(drawing.across, 'y="100%" dy="20"'),
        _drawn(drawing.marks),
        *map(_label, drawing.labels),
    ]
    role, content = f'role="img" aria-label="{escaped(drawing.description)}"', "".join(parts)
    if drawing.is_over_time:
        return f'<svg class="lines" {role}>{content}</svg>'
    return f'<svg class="curve" {role}><svg y="4" height="96">{content}</svg></svg>'


def strip(drawing: Strips, index: int, description: str = "") -> str:
    """Set one row's strip. Without a description it is hidden from screen readers, since its row has the figures."""
    marks = drawing.rows[index]
    if drawing.are_bars:
        marks = [Mark(mark.kind, [(100 * x / drawing.full_bar, y) for x, y in mark.points]) for mark in marks]
    else:
        marks = [*(upright("grid", tick.at) for tick in drawing.across.labelled), *marks]
    role = f'role="img" aria-label="{escaped(description)}"' if description else 'aria-hidden="true"'
    return f"<svg {role}>{_drawn(marks)}</svg>"


def axis_labels(drawing: Strips) -> str:
    """Set the labels of the strips' axis, for the head of their column."""
    labels = _labels(drawing.across, 'y="15"')
    return f'<svg aria-hidden="true">{labels}</svg>'


def legend(drawing: Plot | Strips) -> str:
    """Set the entries of a legend. The stylesheet draws the sample of each kind."""
    return " ".join(
        f'<span class="key {key.kind}">{escape(key.words)}</span>' if key.kind else f"<span>{escape(key.words)}</span>"
        for key in drawing.legend
        if key.words
    )


def _label(label: Label) -> str:
    (x, y), (dx, dy) = label.point, label.by
    place = f'x="{x:g}%" y="{y:g}%" dx="{dx:g}" dy="{dy + 4:g}" text-anchor="{label.anchor}"'
    return f'<text class="label" {place}>{escape(label.words)}</text>'


def _labels(ruler: Ruler, place: str) -> str:
    anchors = {0: "start", 100: "end"}
    return "".join(
        f'<text x="{tick.at:g}%" {place} text-anchor="{tick.anchor or anchors.get(round(tick.at), "middle")}">'
        f"{escape(tick.label)}</text>"
        for tick in ruler.labelled
    )


def _drawn(marks: Iterable[Mark]) -> str:
    parts = []
    for mark in marks:
        markup = element(mark.kind, mark.points, unit="%")
        if LOOKS[mark.kind].shape in ("polyline", "polygon"):
            # Their points cannot be percentages, so they are stretched instead.
            markup = f'<svg viewBox="0 0 100 100" preserveAspectRatio="none" overflow="visible">{markup}</svg>'
        parts.append(markup)
    return "".join(parts)
