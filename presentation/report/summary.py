"""The summary. It has one page, so every list here is short and every name is clipped."""

import math
from collections.abc import Iterator
from functools import partial

from engine.notation import counted, in_everyday_terms, period_of
from engine.results import Result
from engine.results.rule import worst
from engine.results.verdicts import (
    Headline,
    gravity,
    headline,
    limit_verdict,
    limits_of,
    result_verdict,
    verdict_at_worst,
    worse_over_time,
)
from presentation import words
from presentation.analysis import Analysis, RoundedAnalysis
from presentation.blocks import Block, Finding, Items, Paragraph, Subheading
from presentation.charts.marks import is_fuzzy
from presentation.renderers.layout import ems, spans_of
from presentation.report.subject import Subject
from presentation.sections.drivers import explained_ids
from presentation.sections.rounded import WHAT_IT_IS, WITHHELD, Row, fragile, main_rows
from presentation.sections.survival import first_finding
from presentation.sections.timeline import first_crossings
from presentation.sections.warnings import apart_from_splits, bounded_ids
from presentation.spans import Text
from presentation.values import focus_ids, leading_figure, leads_with_fuzzy
from presentation.words import clipped, is_bounded, joined, lead_in, number, sentences, tally

# In points. Less than a page holds, since a word processor sets the same text a little differently.
_PAGE_HEIGHT = 700
_LINE, _SMALL_LINE = 14.5, 12.5
# In ems, less what is lost where lines break.
_TEXT_WIDTH, _ITEM_WIDTH, _FINDING_WIDTH = 45, 43, 28


# How many results and contributors.
_SIZES = ((3, 5), (3, 3), (2, 5), (2, 3), (1, 3), (1, 1))
_NAME, _UNIT, _SENTENCE, _SCOPE = 56, 24, 190, 300
_MOST_ROUNDED_FINDINGS, _ROUNDED_SENTENCE = 3, 240


def blocks(subject: Subject) -> list[Block]:
    """Write the fullest summary that fits. Results and contributors give way, but cautions never do."""
    analysis = subject.analysis
    if isinstance(analysis, RoundedAnalysis):
        return list(_rounded(subject, analysis))
    cautions = [*_general_cautions(subject), *_cautions(analysis)]
    for findings, contributors in _SIZES:
        shown = list(_blocks(subject, analysis, findings, contributors, cautions))
        if sum(map(_height, shown)) <= _PAGE_HEIGHT:
            break
    return shown


def _height(block: Block) -> float:
    """Estimate cautiously the room that a block takes, as the PDF or the DOCX sets it."""
    match block:
        case Paragraph():
            return _LINE * _lines(block.text, _TEXT_WIDTH) + 7
        case Items():
            return sum(_LINE * _lines(item, _ITEM_WIDTH) + 4 for item in block.items)
        case Finding():
            return (
                _LINE * _lines(block.title, _FINDING_WIDTH - 4)
                + _SMALL_LINE * _lines(block.detail, _FINDING_WIDTH)
                + 26
            )
    return 32  # a subheading


def _lines(text: Text, width: float) -> int:
    return math.ceil(sum(ems(span.text) for span in spans_of(text)) / width)


def _blocks(
    subject: Subject, analysis: Analysis, findings: int, contributors: int, cautions: list[Text]
) -> Iterator[Block]:
    names = _leading(analysis, findings)
    if subject.scope:
        yield Paragraph(lead_in("Scope.", clipped(subject.scope, _SCOPE)))
    yield Paragraph(_conclusion(subject, analysis, len(names[findings:])))
    yield from (_finding(analysis, name) for name in names[:findings])
    if any(is_fuzzy(analysis.by_id[name]) for name in names[:findings]):
        yield Paragraph("A point takes one number for each event. A fuzzy value allows for each event's range.", "note")
    yield from _contributors(analysis, names, contributors)
    if cautions:
        yield Subheading("Before relying on this")
        yield Items(cautions)
    if recommended := subject.recommendations:
        first = f"The first of {len(recommended):,}: " if len(recommended) > 1 else ""
        opening = "Recommendations." if first else "Recommendation."
        yield Paragraph(lead_in(opening, first + clipped(recommended[0], _SENTENCE - 40)))


def _leading(analysis: Analysis, most: int) -> list[str]:
    """Order the results to show: the study's focus, but with no worse verdict left out for it."""
    names = focus_ids(analysis) or sorted(analysis.by_id, key=partial(leading_figure, analysis), reverse=True)
    grades = {name: max(gravity(result_verdict(one)), 0) for name, one in analysis.by_id.items()}
    gravest = max(grades, key=grades.__getitem__)
    if grades[gravest] > max(grades[name] for name in names[:most]):
        return list(dict.fromkeys([gravest, *names]))
    return names


def _conclusion(subject: Subject, analysis: Analysis, further: int) -> Text:
    judged, file = headline(analysis.results), subject.file
    rated = len(subject.judged_events)
    basis = sentences(
        f"The model has {counted(len(file.events), 'event')}"
        + (f", of which experts judged {rated:,}." if rated else ", whose values are given in the study."),
        further
        and f"{counted(further, 'further result')} {'is' if further == 1 else 'are'} in the body of the report.",
    )
    if judged is None:
        return f"The study sets no limits, so this report says how likely each result is and gives no verdict. {basis}"
    is_default = bool(judged.by_matrix) and file.risk_matrix is None
    criteria = "this study's criteria"
    if is_default:
        criteria = "this study's limits and " * bool(judged.by_limits) + "Elicitree's default risk matrix"
    rest = sentences(
        judged.without_time != judged.verdict and f"Apart from its course over time, it is {judged.without_time}.",
        judged.by_limits and f"Results against the study's limits: {tally(judged.by_limits.values())}.",
        judged.by_matrix and f"Outcomes on the risk matrix: {tally(judged.by_matrix.values())}.",
        is_default and "The study sets no matrix of its own, and the default's bands and verdicts are invented.",
        basis,
    )
    return _verdict_on_risk(judged, f" by {criteria}", rest)


def _verdict_on_risk(judged: Headline, by: str, rest: str) -> Text:
    opening = f"The risk {'is' if judged.without_time == judged.verdict else 'becomes'} {judged.verdict}{by}."
    return lead_in(opening, rest, words.verdict(judged.verdict).tone)


def _finding(analysis: Analysis, name: str) -> Finding:
    result, element = analysis.by_id[name], analysis.element(name)
    unit = clipped(result.get("unit") or "", _UNIT) or None
    fuzzy_first = is_fuzzy(result) and leads_with_fuzzy(analysis, name) and not is_bounded(result)
    value = result["fuzzy"]["value"] if fuzzy_first else result["point"]
    other = (
        f"its point is {number(result['point'])}"
        if fuzzy_first
        else f"its fuzzy value is {words.fuzzy_value_of(result)}"
    )
    limits = [f"{kind} up to {number(limit)}" for kind, limit in limits_of(element).items()]
    verdict = result_verdict(result)
    detail = sentences(
        "Only these bounds are known." if is_bounded(result) else _everyday(value, unit),
        is_fuzzy(result) and f"It could lie anywhere from {words.range_of(result)}, and {other}.",
        limits and f"It is {' and '.join(limits)}.",
        _goes_by(result, verdict),
        (later := worse_over_time(analysis.results, name)) and f"It becomes {later} over time.",
    )
    shown = words.with_unit(number(value) if fuzzy_first else words.point_of(result), unit)
    return Finding(clipped(element.name, _NAME), shown, detail, words.verdict(verdict) if verdict else None)


def _goes_by(result: Result, verdict: str | None) -> str:
    """Say what a verdict goes by, or a figure within its limit could stand beside one that says otherwise."""
    if verdict != limit_verdict(result):
        return "The verdict is that of the risk matrix."
    if not verdict or result["verdict"]["point"] == result["verdict"]["fuzzy"]:
        return ""
    return f"The verdict goes by the {'point' if result['verdict']['point'] == verdict else 'fuzzy value'}."


def _everyday(value: float, unit: str | None) -> str:
    if unit and not period_of(unit):
        return ""
    said = in_everyday_terms(value, unit)
    if unit:
        return f"About {said}."
    return f"A chance of about {said}." if said[0].isdigit() else f"{said.capitalize()}."


def _contributors(analysis: Analysis, leading: list[str], most: int) -> Iterator[Block]:
    explained = explained_ids(analysis)
    name = next((name for name in (*leading, *explained) if name in explained), None)
    if name is None:
        return
    shares = {event: one["criticality"] or 0 for event, one in analysis.by_id[name]["importance"].items()}
    # Rounded, so that events which tie stay in the order of the file.
    events = sorted((event for event in shares if shares[event] > 0), key=lambda event: -round(shares[event], 12))
    if not events:
        return
    shown = events[:most]
    tied = sum(round(shares[event], 12) == round(shares[shown[-1]], 12) for event in events[most:])
    yield Subheading("Main contributors")
    yield Paragraph(
        sentences(
            f"The part of “{clipped(analysis.name_of(name), _NAME)}” that would go if one event could never occur.",
            len(shown) > 1 and "The parts can overlap.",
            shares[shown[0]] == 1 and "At 100%, it cannot happen without that event.",
            tied and f"{counted(tied, 'more event')} {'ties' if tied == 1 else 'tie'} with the last.",
        )
    )
    yield Items([lead_in(f"{words.percent(shares[one])}:", clipped(analysis.name_of(one), _NAME)) for one in shown])


def _general_cautions(subject: Subject) -> Iterator[Text]:
    """Give the cautions that every edition has. All that the Warnings chapter holds is told in one."""
    analysis, awaited = subject.analysis, subject.awaited
    split = sum(bool(result.get("split")) for result in analysis.results["events"].values())
    warnings, bounded = apart_from_splits(analysis), bounded_ids(analysis)
    notes = [
        "is out of date" if subject.changes else "",
        f"is provisional (it awaits {counted(len(awaited), 'expert')})" if awaited else "",
        f"has only bounds for {counted(len(bounded), 'result')}" if bounded else "",
        f"rests on a panel that is split on {counted(split, 'event')}" if split else "",
        f"has {counted(len(warnings), 'other warning' if split else 'warning')}" if warnings else "",
    ]
    if any(notes):
        yield f"This {'run' if subject.run else 'analysis'} {joined(filter(None, notes))}. See “Warnings”."
    if remarks := subject.remarks:
        opening = (
            f"{len(remarks):,} sign-offs have a remark. The first is" if remarks[1:] else "A sign-off has a remark"
        )
        yield f"{opening}: “{clipped(remarks[0], _SENTENCE - 80)}” See “Sign-off and verification”."


def _cautions(analysis: Analysis) -> Iterator[Text]:
    """Give the cautions that need the full figures, the gravest first."""
    if crossings := first_crossings(analysis):
        yield f"{clipped(crossings[0], _SENTENCE - 30)}. See “Risk over time”."
    if varied := first_finding(analysis):
        element, sentence = varied
        said = f"{clipped(element.name, _NAME)}, with the panel's weights, pooling or members varied:"
        yield clipped(f"{said} {sentence[0].lower()}{sentence[1:]}", _SENTENCE + 80)
    if reaching := _worse_at_worst(analysis):
        gravest = worst(reaching.values())
        names = [f"“{clipped(analysis.name_of(name), 40)}”" for name, one in reaching.items() if one == gravest]
        yield (
            f"At worst, at the top of the range of possible values, {joined(names, most=2)} would be {gravest}. "
            "The verdicts above do not go by that end."
        )


def _worse_at_worst(analysis: Analysis) -> dict[str, str]:
    """Find the results whose verdict is worse at the top of their range, those in focus first."""
    results = {name: analysis.by_id[name] for name in [*focus_ids(analysis), *analysis.by_id]}
    return {name: end for name, one in results.items() if (end := verdict_at_worst(one)) and end != result_verdict(one)}


def _rounded(subject: Subject, analysis: RoundedAnalysis) -> Iterator[Block]:
    if subject.scope:
        yield Paragraph(lead_in("Scope.", clipped(subject.scope, _ROUNDED_SENTENCE)))
    edition = f"The panel is confidential, so this is the rounded edition. {WHAT_IT_IS}"
    if judged := headline(analysis.results):
        is_default = judged.by_matrix and subject.file.risk_matrix is None
        matrix = is_default and "Its outcomes are judged on Elicitree's invented default matrix."
        yield Paragraph(_verdict_on_risk(judged, "", sentences(matrix, edition)))
    else:
        yield Paragraph(f"The study sets no limits, so this report gives no verdict. {edition}")
    telling = [row for row in main_rows(analysis) if row.verdict or set(row.cells) != {WITHHELD}]
    yield from map(_rounded_finding, telling[:_MOST_ROUNDED_FINDINGS])
    changing = [lead_in(f"{clipped(one.element.name, _NAME)}:", one.sentence) for one in fragile(analysis)[:1]]
    if cautions := [*_general_cautions(subject), *changing]:
        yield from (Subheading("Before relying on this"), Items(cautions))


def _rounded_finding(row: Row) -> Finding:
    point, fuzzy = row.cells
    shown, which = point, fuzzy != WITHHELD and f"The point is shown; the fuzzy value is {fuzzy}."
    if which and point == WITHHELD:
        shown, which = fuzzy, "The fuzzy value is shown."
    detail, verdict = sentences(which, *row.notes), words.verdict(row.verdict) if row.verdict else None
    return Finding(clipped(row.element.name, _NAME), clipped(shown, _NAME), clipped(detail, _ROUNDED_SENTENCE), verdict)
