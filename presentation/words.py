"""The phrases and cells that the sections share."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from engine.notation import unbroken_figure
from engine.study.parts import Element
from engine.study.problems import listed
from presentation.analysis import Result
from presentation.blocks import Column, Span, Tone
from studies.dashboard import bounds, charts

NOTHING = "–"
# Text that a table's cell holds. A row must fit on a page.
LONGEST_CELL = 600
_TONES: dict[str, Tone] = {"acceptable": "good", "tolerable": "warn", "intolerable": "bad"}

# Here a figure is a picture.
number = unbroken_figure


def numbers(title: str, share: float = 1.3) -> Column:
    return Column(title, share, is_number=True)


def unbroken(formula: str) -> str:
    """For a formula within a sentence, which no line break should part."""
    return formula.replace(" ", "\u00a0")


def percent(share: float) -> str:
    """Only all is 100%, and only nothing is 0%.

    >>> [percent(share) for share in (1, 0.9999, 0.456, 0.0123, 1e-5, 0)]
    ['100%', 'over 99%', '46%', '1.2%', 'under 0.1%', '0%']
    """
    if 0.995 <= share < 1 - 1e-12:
        return "over 99%"
    if 0 < share < 0.001:
        return "under 0.1%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def joined(parts: Iterable[str], most: int = 8) -> str:
    """
    >>> joined("A"), joined("ABC"), joined("ABCD", most=2)
    ('A', 'A, B and C', 'A, B and 2 more')
    """
    shown = list(parts)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return listed(shown)


def clipped(text: str, room: int) -> str:
    """On one line, and no wider than so many Latin letters.

    >>> clipped("Pump\\nfails", 10), clipped("Pump A fails", 10), clipped("泄漏泄漏泄漏", 10)
    ('Pump fails', 'Pump A fa…', '泄漏泄漏…')
    """
    text, width, fitting = re.sub(r"[^\S\u00a0]+", " ", text).strip(), 0, 0
    for letter in text:
        width += 2 if unicodedata.east_asian_width(letter) in "WF" else 1
        fitting += width < room
        if width > room:
            return f"{text[:fitting].rstrip()}…"
    return text


def named(element: Element, *below: str | None) -> list[Span]:
    """Its label and its id, since labels repeat, and any further lines in small print."""
    spans = [Span(clipped(element.name, LONGEST_CELL))]
    if element.label and element.label != element.id:
        spans.append(Span(f" ({clipped(element.id, LONGEST_CELL)})", "muted"))
    return spans + [Span(f"\n{clipped(line, LONGEST_CELL)}", "muted") for line in below if line]


def titled(element: Element) -> str:
    """For a heading or a caption."""
    name = clipped(element.name, 100)
    return name if element.name == element.id else f"{name} ({clipped(element.id, 40)})"


def verdict(word: str | None) -> Span:
    return Span(word.capitalize(), "strong", _TONES[word]) if word else Span(NOTHING)


def lead_in(words: str, rest: str, tone: Tone = "plain") -> list[Span]:
    return [Span(words, "strong", tone), Span(f" {rest}")]


def with_unit(text: str, unit: str | None) -> str:
    return f"{text} {unit}" if unit else text


def point_of(result: Result) -> str:
    """Where only bounds are known, the stored point is the upper one, and must not pass for a value."""
    if bounds.is_bounded(result):
        return " to ".join(bounds.outwards(result["point_bounds"]))
    return number(result["point"])


def fuzzy_value_of(result: Result) -> str:
    if not charts.is_fuzzy(result):
        return NOTHING
    return ("≤\u00a0" if bounds.is_bounded(result) else "") + number(result["fuzzy"]["value"])


def range_of(result: Result) -> str:
    if not charts.is_fuzzy(result):
        return NOTHING
    support = result["fuzzy"]["support"]
    text = " to ".join(bounds.outwards(support) if bounds.is_bounded(result) else map(number, support))
    return text if result["fuzzy"]["exact"] else f"{text} (outer bounds)"


def value_columns(results: Sequence[Result]) -> list[Column]:
    """Without the fuzzy columns where they would all be empty."""
    if any(map(charts.is_fuzzy, results)):
        return [numbers("Point"), numbers("Fuzzy value"), numbers("Fuzzy range", 2.7)]
    return [numbers("Value", 2.7 if any(map(bounds.is_bounded, results)) else 1.3)]


def value_cells(result: Result, columns: Sequence[Column]) -> list[str]:
    return [point_of(result), fuzzy_value_of(result), range_of(result)][: len(columns)]


def left_out(hidden: int, noun: str, where: str = "the workbook") -> str:
    """What a note says of a list that was cut."""
    if hidden <= 0:
        return ""
    return f"{counted(hidden, f'more {noun}')} {'is' if hidden == 1 else 'are'} left out here; {where} has all."


def sentences(*parts: object) -> str:
    """Those that are there: a part may be `condition and "Sentence."`."""
    return " ".join(part for part in parts if isinstance(part, str) and part)


def moment(at: datetime) -> str:
    at = at.astimezone(UTC)
    return f"{at.day} {at:%B %Y, %H:%M} UTC"
