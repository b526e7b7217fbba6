"""The phrases and cells that the sections and the report's own chapters share."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from datetime import UTC, datetime
from decimal import ROUND_CEILING

from engine.notation import counted, plural, rounded_outwards, rounded_to, unbroken_figure
from engine.results import Overall, Value
from engine.results.rounded import RoundedResult
from engine.results.rule import JudgedFigure
from engine.results.verdicts import limits_passed
from engine.study.criteria import VERDICTS
from engine.study.parts import Element
from engine.study.problems import listed
from presentation.blocks import Column
from presentation.charts.marks import is_fuzzy
from presentation.spans import Span, Text, Tone, plain, spaced

NOTHING = "–"
NOT_EXACT, SPLIT_PANEL = Span("Not exact", "strong", "warn"), Span("Split panel", "strong", "warn")
NOT_FULLY_JUDGED = Span("Not fully judged", "strong", "warn")
CANDIDATE = "Candidate: only a measure uses it"
OFF_THE_MATRIX = "Within its limits; not on the matrix"
FIGURE_NAMES: dict[JudgedFigure, str] = {"point": "point", "fuzzy": "fuzzy value", "worst": "top of the range"}
# What follows "judged by", for each `method.judge_by`.
DECIDING_NAMES = {
    "worse": "the worse of the point and the fuzzy value",
    "point": "the point",
    "fuzzy": "the fuzzy value",
    "worst": "the top of the fuzzy range",
}
# Text that a table's cell holds. A row must fit on a page.
LONGEST_CELL = 600
_TONES: dict[str, Tone] = {"acceptable": "good", "tolerable": "warn", "intolerable": "bad"}

# Here a figure is a picture.
number = unbroken_figure


def numbers(title: str, share: float = 1.3) -> Column:
    return Column(title, share, is_number=True)


def unbroken(formula: str) -> str:
    """Keep a formula within a sentence on one line."""
    return formula.replace(" ", "\u00a0")


def percent(share: float) -> str:
    """Write a share for a sentence, where only all is 100% and only nothing is 0%.

    >>> [percent(share) for share in (1, 0.9999, 0.456, 0.0123, 1e-5, 0)]
    ['100%', 'over 99%', '46%', '1.2%', 'under 0.1%', '0%']
    """
    if 0.995 <= share < 1 - 1e-12:
        return "over 99%"
    if 0 < share < 0.001:
        return "under 0.1%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def fine_percent(share: float | None) -> str:
    """Write a share to a tenth of a percent, for the page's tables. Only all is 100.0%, and only nothing 0.0%.

    >>> [fine_percent(share).replace("\\xa0", " ") for share in (1, 0.9997, 0.456, 1e-5, 0)]
    ['100.0%', '> 99.9%', '45.6%', '< 0.1%', '0.0%']
    """
    if share is None:
        return NOTHING
    if 0.9995 <= share < 1 - 1e-12:
        return ">\u00a099.9%"
    return "<\u00a00.1%" if 0 < share < 0.0005 else f"{share:.1%}"


def capitalised(text: str) -> str:
    """Raise the first letter, and leave the others as they are."""
    return text[:1].upper() + text[1:]


def joined(parts: Iterable[str], most: int = 8) -> str:
    """List the first few parts in a phrase, and count the rest.

    >>> joined("A"), joined("ABC"), joined("ABCD", most=2)
    ('A', 'A, B and C', 'A, B and 2 more')
    """
    shown = list(parts)
    if len(shown) > most:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return listed(shown)


def first_few(items: Sequence[Text], most: int) -> list[Span]:
    """List the first few items for the page, parted by semicolons, and count the rest."""
    return spaced(*items[:most], len(items) > most and f"and {len(items) - most:,} more", by="; ")


def clipped(text: str, room: int) -> str:
    """Put a text on one line, and cut it to the width of so many Latin letters.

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
    """Name an element in a report's cell: its label, its id, and any further lines in small print."""
    spans = [Span(clipped(element.name, LONGEST_CELL))]
    if element.label and element.label != element.id:
        spans.append(Span(f" ({clipped(element.id, LONGEST_CELL)})", "muted"))
    return spans + [Span(f"\n{clipped(line, LONGEST_CELL)}", "muted") for line in below if line]


def titled(element: Element) -> str:
    """Name an element in a heading or a caption."""
    name = clipped(element.name, 100)
    return name if element.name == element.id else f"{name} ({clipped(element.id, 40)})"


def verdict(word: str | None) -> Span:
    return Span(word.capitalize(), "strong", _TONES[word]) if word else Span(NOTHING)


def badge(word: str | None) -> Span | None:
    """Mark a verdict, if there is one."""
    return verdict(word) if word else None


def overall_badges(judged: Overall) -> list[Span]:
    """Mark a whole study's verdict. One that leaves something out never reads as acceptable or tolerable."""
    word = judged["overall"] if judged["complete"] or judged["overall"] == "intolerable" else None
    return spaced(badge(word), not judged["complete"] and NOT_FULLY_JUDGED, by=Span(", ", "between"))


def overall_words(judged: Overall) -> str:
    """Say the same in plain words, for a sentence, a chart or a file.

    >>> [overall_words({"overall": word, "complete": False}) for word in (None, "intolerable")]
    ['Not fully judged', 'Intolerable, not fully judged']
    >>> [overall_words({"overall": word, "complete": True}) for word in (None, "tolerable")]
    ['', 'Tolerable']
    """
    return plain(overall_badges(judged)).capitalize()


def under(text: str | None) -> Span | None:
    """Make a line of small print, if there is any."""
    return Span(text, "under") if text else None


def tally(verdicts: Iterable[str]) -> str:
    """Count verdicts, the worst first.

    >>> tally(["acceptable", "intolerable", "acceptable"])
    '1 intolerable, 2 acceptable'
    """
    counts = Counter(verdicts)
    return ", ".join(f"{counts[word]:,} {word}" for word in reversed(VERDICTS) if counts[word])


def limit_in_words(name: str, limit: float) -> str:
    """Name a limit with every digit that was typed."""
    return f"the {name} limit of {number(limit) if float(f'{limit:.3g}') == limit else f'{limit:.12g}'}"


def standing(verdict: str, limits: dict[str, float]) -> str:
    """Say where a figure with this verdict stands among its limits."""
    places = [f"within {limit_in_words(verdict, limits[verdict])}"] if verdict in limits else []
    if passed := limits_passed(verdict, limits):
        places.insert(0, f"above {limit_in_words(passed[-1], limits[passed[-1]])}")
    return " but ".join(places)


def lead_in(words: str, rest: str, tone: Tone = "plain") -> list[Span]:
    return [Span(words, "strong", tone), Span(f" {rest}")]


def with_unit(text: str, unit: str | None) -> str:
    return f"{text} {unit}" if unit else text


def is_bounded(result: Value | RoundedResult) -> bool:
    """Tell whether a result was too large to solve exactly, so that only its bounds are known."""
    return "point_bounds" in result


def outwards(ends: list[float]) -> list[str]:
    """Write bounds to three figures each, rounded so that they still enclose what they did.

    >>> [end.replace("\\xa0", " ") for end in outwards([1.2399e-5, 0.04001]) + outwards([0.1, 0.3])]
    ['1.23 × 10⁻⁵', '0.0401', '0.100', '0.300']
    """
    return [number(end) for end in rounded_outwards(ends)]


def upwards(bound: float, limits: Collection[float] = ()) -> str:
    """Write an upper bound, rounded up, with as many digits as keep it from passing a limit.

    >>> upwards(0.1241), upwards(0.1241, [0.1245])
    ('0.125', '0.1241')
    """
    ceiling = min((limit for limit in limits if limit >= bound), default=math.inf)
    digits = next((count for count in range(3, 12) if rounded_to(bound, count, ROUND_CEILING) <= ceiling), 12)
    return number(rounded_to(bound, digits, ROUND_CEILING), digits=digits)


def figure_of(result: Value, figure: float, limits: Collection[float] = ()) -> str:
    """Write one of a result's figures, as the upper bound that it is if the result is not exact."""
    return f"≤\u00a0{upwards(figure, limits)}" if is_bounded(result) else number(figure, limits=limits)


def point_of(result: Value, limits: Collection[float] = ()) -> str:
    """Write a result's point, or else its bounds: the stored point is then the upper one, and no value."""
    if is_bounded(result):
        return " to ".join(outwards(result["point_bounds"]))
    return number(result["point"], limits=limits)


def fuzzy_value_of(result: Value, limits: Collection[float] = ()) -> str:
    if not is_fuzzy(result):
        return NOTHING
    return figure_of(result, result["fuzzy"]["value"], limits)


def support_of(result: Value, limits: Collection[float] = ()) -> str:
    """Write the ends of a result's fuzzy range."""
    support = result["fuzzy"]["support"]
    return " to ".join(outwards(support) if is_bounded(result) else (number(end, limits=limits) for end in support))


def range_of(result: Value, limits: Collection[float] = ()) -> str:
    """Write a result's fuzzy range, if it has one, and say where it is only an outer bound."""
    if not is_fuzzy(result):
        return NOTHING
    return support_of(result, limits) + ("" if result["fuzzy"]["exact"] else " (outer bounds)")


def in_export(hidden: int, where: str = "Export") -> str:
    """Say on the page that a list was cut."""
    return f"{counted(hidden, 'more is', 'more are')} in {where}." if hidden > 0 else ""


def left_out(hidden: int, noun: str, where: str = "the workbook") -> str:
    """Say in a report that a list was cut."""
    if hidden <= 0:
        return ""
    return f"{counted(hidden, f'more {noun}')} {plural(hidden, 'is', 'are')} left out here; {where} has all."


def sentences(*parts: object) -> str:
    """Join the sentences that are there: a part may be `condition and "Sentence."`."""
    return " ".join(part for part in parts if isinstance(part, str) and part)


def moment(at: datetime) -> str:
    at = at.astimezone(UTC)
    return f"{at.day} {at:%B %Y, %H:%M} UTC"
