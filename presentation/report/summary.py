"""The summary. It has one page, so every list here is short and every name is clipped."""

import math
from collections.abc import Iterator, Mapping

from engine.notation import counted, in_everyday_terms, period_of
from engine.results import FIGURES, Driver, Measures
from engine.results.rule import worst
from engine.results.verdicts import figure_verdict, gravity, limits_of
from presentation import words
from presentation.analysis import Analysis, RoundedAnalysis, is_off_the_matrix, key_of
from presentation.blocks import Block, Finding, Items, Paragraph, Subheading
from presentation.charts.marks import is_fuzzy
from presentation.deciding import Lead, converted, lead, time_of_peak
from presentation.loss_verdicts import decided
from presentation.renderers.layout import ems, spans_of
from presentation.report.measures import rejections
from presentation.report.subject import Subject
from presentation.sections.choice_findings import advice_of
from presentation.sections.conditions import is_condition
from presentation.sections.drivers import explained_ids
from presentation.sections.panel_span import span_sentence
from presentation.sections.rounded import WHAT_IT_IS, WITHHELD, Row, fragile, loss_rows, main_rows, recommendation
from presentation.sections.survival_findings import first_finding
from presentation.sections.timeline import first_crossings
from presentation.sections.variation_plans import plan_changes, plan_count, recommendings_of
from presentation.sections.verdicts import Headline, headline
from presentation.sections.warnings import apart_from_splits, bounded_ids
from presentation.spans import Text
from presentation.values import focus_ids, ids_greatest_first, value_of
from presentation.words import FIGURE_NAMES, clipped, is_bounded, joined, lead_in, number, sentences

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
    names = _leading(analysis)
    if subject.scope:
        yield Paragraph(lead_in("Scope.", clipped(subject.scope, _SCOPE)))
    yield Paragraph(_conclusion(subject, analysis, len(names[findings:])))
    yield from _unjudged(headline(analysis))
    yield from (_finding(analysis, name) for name in names[:findings])
    if any(is_fuzzy(value_of(analysis, name)) for name in names[:findings]):
        yield Paragraph("A point takes one number for each event. A fuzzy value allows for each event's range.", "note")
    yield from _advice(analysis)
    yield from rejections(subject)
    yield from _contributors(analysis, names, contributors)
    if cautions:
        yield Subheading("Before relying on this")
        yield Items(cautions)
    rejected = subject.rejected
    if recommended := [text for place, text in enumerate(subject.recommendations) if place not in rejected]:
        first = f"The first of {len(recommended):,}: " if len(recommended) > 1 else ""
        opening = "Recommendations." if first else "Recommendation."
        yield Paragraph(lead_in(opening, first + clipped(recommended[0].partition("\n")[0], _SENTENCE - 40)))


def _leading(analysis: Analysis) -> list[str]:
    """Order the results to show: the one that sets the verdict, and then the study's focus."""
    names = focus_ids(analysis) or ids_greatest_first(analysis, analysis.by_id)
    return list(dict.fromkeys([*list(analysis.grounds)[:1], *names]))


def _conclusion(subject: Subject, analysis: Analysis, further: int) -> Text:
    judged, file = headline(analysis), subject.file
    own = sum(event.id not in file.candidates for event in file.events)
    rated = sum(event.id not in file.candidates for event in subject.judged_events)
    basis = sentences(
        f"The model has {counted(own, 'event')}"
        + (f", of which experts judged {rated:,}." if rated else ", whose values are given in the study."),
        further
        and f"{counted(further, 'further result')} {'is' if further == 1 else 'are'} in the body of the report.",
    )
    if judged is None:
        return f"The study sets no limits, so this report says how likely each result is and gives no verdict. {basis}"
    criteria = "this study's criteria"
    if judged.is_default_matrix:
        criteria = "this study's limits and " * judged.has_limits + "Elicitree's default risk matrix"
    invented = "The study sets no matrix of its own, and the default's bands and verdicts are invented."
    return _verdict_on_risk(judged, f" by {criteria}", sentences(judged.is_default_matrix and invented, basis))


def _unjudged(judged: Headline | None) -> list[Block]:
    return [Paragraph(judged.unjudged.sentence)] if judged and judged.unjudged else []


def _verdict_on_risk(judged: Headline, by: str, rest: str) -> Text:
    rest = sentences(
        judged.without_time and f"Apart from its course over time, it is {judged.without_time}.",
        judged.tally and f"Results, judged by {judged.judged_by}: {judged.tally}.",
        rest,
    )
    if not (overall := judged.verdict["overall"]):
        return lead_in("The risk is not fully judged:", f"{judged.gaps}. {rest}", "warn")
    opening = f"The risk {'becomes' if judged.is_over_time else 'is'} {overall}{by}."
    gaps = judged.gaps and f"It is not fully judged: {judged.gaps}."
    return lead_in(opening, sentences(gaps, rest), words.verdict(overall).tone)


def _finding(analysis: Analysis, name: str) -> Finding:
    if name in analysis.loss_criteria:
        loss, title = decided(analysis, name), clipped(analysis.name_of(name), _NAME)
        return Finding(title, clipped(loss.figure, _NAME), loss.reason, words.verdict(loss.ground.verdict))
    result, element, ground = analysis.by_id[name], analysis.element(name), analysis.grounds.get(name)
    unit, thresholds = clipped(result.get("unit") or "", _UNIT) or None, analysis.thresholds(name)
    own = lead(analysis, name)
    if is_bounded(result) and (own.which == "point" or not ground):
        own, shown = Lead("point", result["point"]), words.point_of(result)
    else:
        shown = words.figure_of(result, own.value, thresholds)
    figures = {"point": words.point_of(result, thresholds), "fuzzy": words.fuzzy_value_of(result, thresholds)}
    others = [f"its {FIGURE_NAMES[one]} is {figures[one]}" for one in FIGURES if one != own.which]
    limits = [f"{kind} up to {number(limit, limits=thresholds)}" for kind, limit in limits_of(element).items()]
    detail = sentences(
        "Only bounds are known." if is_bounded(result) else _everyday(own.value, unit),
        (other := converted(analysis, name, own.value)) and f"On the risk matrix that is {other}.",
        _which_it_is(analysis, name, own),
        is_fuzzy(result) and f"{joined([f'Its fuzzy range is {words.range_of(result, thresholds)}', *others])}.",
        clipped(span_sentence(analysis, name), _SENTENCE),
        limits and f"It is {' and '.join(limits)}.",
        is_off_the_matrix(analysis, name) and f"{words.OFF_THE_MATRIX}.",
        ground and ground.is_by_matrix and "The verdict is that of the risk matrix.",
    )
    verdict = words.verdict(ground.verdict) if ground else None
    return Finding(clipped(element.name, _NAME), words.with_unit(shown, unit), detail, verdict)


def _which_it_is(analysis: Analysis, name: str, own: Lead) -> str:
    """Name the figure in bold, where the verdict goes by it and another might be taken for it."""
    result, ground = analysis.by_id[name], analysis.grounds.get(name)
    if not ground:
        return ""
    if ground.is_over_time:
        now = "" if is_fuzzy(result) else f"{words.point_of(result, analysis.thresholds(name))}, which is "
        peak = f"This is its peak in the timeline, {time_of_peak(analysis, name)}."
        return f"{peak} With time left out it is {now}{ground.without_time}."
    is_plain = own.which != "worst" and all(figure_verdict(result, one) == ground.verdict for one in FIGURES)
    return "" if is_plain or not is_fuzzy(result) else f"The verdict goes by this figure, the {own.name}."


def _everyday(value: float, unit: str | None) -> str:
    if unit and not period_of(unit):
        return ""
    said = in_everyday_terms(value, unit)
    if unit:
        return f"About {said}."
    return f"A chance of about {said}." if said[0].isdigit() else f"{said.capitalize()}."


def _advice(analysis: Analysis) -> Iterator[Block]:
    if advice := advice_of(analysis):
        rows = recommendings_of(analysis, {})
        rest = sentences(clipped(advice.reasons, 2 * _SENTENCE), plan_changes(rows) and plan_count(rows))
        yield Subheading("What to do")
        yield Paragraph(lead_in(clipped(advice.headline, _SENTENCE), f"{rest} See “The choice”."))


def _explained(analysis: Analysis, leading: list[str]) -> tuple[str, Mapping[str, Driver | Measures]]:
    """Name the first result whose events are ranked, and give their measures. A curve's total stands for it."""
    explained = explained_ids(analysis)
    for id in (*leading, *explained):
        if loss := analysis.loss_criteria.get(id):
            if drivers := analysis.results["expected_loss"][loss.place].get("importance"):
                return loss._replace(is_curve=False).name, drivers
        elif id in explained:
            return analysis.name_of(id), analysis.by_id[id]["importance"]
    return "", {}


def _contributors(analysis: Analysis, leading: list[str], most: int) -> Iterator[Block]:
    name, measures = _explained(analysis, leading)
    shares = {event: one["criticality"] or 0 for event, one in measures.items() if not is_condition(analysis, event)}
    # Rounded, so that events which tie stay in the order of the file.
    events = sorted((event for event in shares if shares[event] > 0), key=lambda event: -round(shares[event], 12))
    if not events:
        return
    shown = events[:most]
    tied = sum(round(shares[event], 12) == round(shares[shown[-1]], 12) for event in events[most:])
    yield Subheading("Main contributors")
    yield Paragraph(
        sentences(
            f"The part of “{clipped(name, _NAME)}” that would go if one event could never occur.",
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
        "predates a correction that may move its results" if subject.corrections else "",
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
        element, sentence = varied.element, varied.sentence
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
    grounds = analysis.grounds
    ends = {
        id: decided(analysis, id).at_worst
        if id in analysis.loss_criteria
        else figure_verdict(analysis.by_id[id], "worst")
        for id in [*focus_ids(analysis), *grounds]
        if id in grounds
    }
    return {id: end for id, end in ends.items() if end and gravity(end) > gravity(grounds[id].verdict)}


def _rounded(subject: Subject, analysis: RoundedAnalysis) -> Iterator[Block]:
    if subject.scope:
        yield Paragraph(lead_in("Scope.", clipped(subject.scope, _ROUNDED_SENTENCE)))
    edition = f"The panel is confidential, so this is the rounded edition. {WHAT_IT_IS}"
    if judged := headline(analysis):
        matrix = judged.is_default_matrix and "Its outcomes are judged on Elicitree's invented default matrix."
        yield Paragraph(_verdict_on_risk(judged, "", sentences(matrix, edition)))
        yield from _unjudged(judged)
    else:
        yield Paragraph(f"The study sets no limits, so this report gives no verdict. {edition}")
    telling = [row for row in main_rows(analysis) if row.verdict or set(row.cells) != {WITHHELD}]
    telling += [row for row in loss_rows(analysis) if row.verdict]
    telling.sort(key=lambda row: -gravity(row.verdict))
    yield from (_rounded_finding(analysis, row) for row in telling[:_MOST_ROUNDED_FINDINGS])
    if recommended := recommendation(analysis):
        yield Paragraph(clipped(recommended, _ROUNDED_SENTENCE))
        yield from rejections(subject)
    changing = [lead_in(f"{clipped(one.element.name, _NAME)}:", one.sentence) for one in fragile(analysis)[:1]]
    if cautions := [*_general_cautions(subject), *changing]:
        yield from (Subheading("Before relying on this"), Items(cautions))


def _rounded_finding(analysis: RoundedAnalysis, row: Row) -> Finding:
    point, fuzzy = row.cells
    shown, which = point, fuzzy != WITHHELD and f"The point is shown; the fuzzy value is {fuzzy}."
    ground = analysis.grounds.get(key_of(row.element))
    if which and point == WITHHELD:
        shown, which = fuzzy, "The fuzzy value is shown."
    elif which and ground and list(ground.figures) == ["fuzzy"]:
        loss = analysis.loss_criteria.get(ground.id)
        shown = words.with_unit(fuzzy, loss.total.unit if loss else analysis.by_id[ground.id].get("unit"))
        which = f"The fuzzy value is shown; the point is {point}."
    detail, verdict = sentences(which, *row.notes), words.verdict(row.verdict) if row.verdict else None
    return Finding(clipped(row.element.name, _NAME), clipped(shown, _NAME), clipped(detail, _ROUNDED_SENTENCE), verdict)
