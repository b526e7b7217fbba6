"""The summary. It has one page, so every list here is short and every name is clipped."""

from collections.abc import Iterator
from functools import partial

from engine.notation import in_everyday_terms, period_of
from engine.study.criteria import VERDICTS, result_verdict
from presentation.analysis import Analysis, Result
from reports.content import words
from reports.content.drivers import explained_ids
from reports.content.fitting import fits_a_page
from reports.content.material import Material
from reports.content.words import clipped, counted, joined, lead_in, number, sentences
from reports.document import Block, Finding, Items, Paragraph, Span, Subheading, Text
from studies.dashboard import bounds, charts, verdicts
from studies.dashboard.profiles import first_crossings
from studies.dashboard.sections import leading_figure, leads_with_fuzzy
from studies.dashboard.survival import survival
from studies.dashboard.warnings import apart_from_splits

# How many results and contributors.
_SIZES = ((3, 5), (3, 3), (2, 5), (2, 3), (1, 3), (1, 1))
_NAME, _UNIT, _SENTENCE, _SCOPE = 56, 24, 190, 300


def blocks(material: Material) -> list[Block]:
    """The fullest that fits. Results and contributors give way, since the body has them; cautions never do."""
    cautions = list(_cautions(material))
    for findings, contributors in _SIZES:
        shown = list(_blocks(material, findings, contributors, cautions))
        if fits_a_page(shown):
            break
    return shown


def _blocks(material: Material, findings: int, contributors: int, cautions: list[Text]) -> Iterator[Block]:
    analysis = material.analysis
    names = _leading(analysis, findings)
    if scope := material.subject.statements.scope:
        yield Paragraph(lead_in("Scope.", clipped(scope, _SCOPE)))
    yield Paragraph(_conclusion(material, len(names[findings:])))
    yield from (_finding(analysis, name) for name in names[:findings])
    if any(charts.is_fuzzy(analysis.by_id[name]) for name in names[:findings]):
        yield Paragraph("A point takes one number for each event. A fuzzy value allows for each event's range.", "note")
    yield from _contributors(analysis, names, contributors)
    if cautions:
        yield Subheading("Before relying on this")
        yield Items(cautions)
    if recommended := material.subject.statements.recommendations:
        first = f"The first of {len(recommended):,}: " if len(recommended) > 1 else ""
        opening = "Recommendations." if first else "Recommendation."
        yield Paragraph(lead_in(opening, first + clipped(recommended[0], _SENTENCE - 40)))


def _leading(analysis: Analysis, most: int) -> list[str]:
    """The study's focus. No worse verdict is left out for it."""
    names = list(analysis.file.focus_ids) or sorted(analysis.by_id, key=partial(leading_figure, analysis), reverse=True)
    grades = {name: VERDICTS.index(word) for name, one in analysis.by_id.items() if (word := result_verdict(one))}
    worst = max(grades, key=grades.__getitem__, default=None)
    if worst and grades[worst] > max(grades.get(name, 0) for name in names[:most]):
        return list(dict.fromkeys([worst, *names]))
    return names


def _conclusion(material: Material, further: int) -> list[Span]:
    judged, file = verdicts.summary(material.analysis), material.file
    rated = len(material.judged_events)
    basis = sentences(
        f"The model has {counted(len(file.events), 'event')}"
        + (f", of which experts judged {rated:,}." if rated else ", whose values are given in the study."),
        further
        and f"{counted(further, 'further result')} {'is' if further == 1 else 'are'} in the body of the report.",
    )
    if judged is None:
        return [
            Span(
                f"The study sets no limits, so this report says how likely each result is and gives no verdict. {basis}"
            )
        ]
    is_default = bool(judged["by_matrix"]) and file.risk_matrix is None
    criteria = "this study's criteria"
    if is_default:
        criteria = "this study's limits and " * bool(judged["by_limits"]) + "Elicitree's default risk matrix"
    rest = sentences(
        judged["without_time"] and f"Apart from its course over time, it is {judged['without_time']}.",
        judged["by_limits"] and f"Results against the study's limits: {judged['by_limits']}.",
        judged["by_matrix"] and f"Outcomes on the risk matrix: {judged['by_matrix']}.",
        is_default and "The study sets no matrix of its own, and the default's bands and verdicts are invented.",
        basis,
    )
    overall = judged["verdict"]
    opening = f"The risk {'becomes' if judged['without_time'] else 'is'} {overall} by {criteria}."
    return lead_in(opening, rest, words.verdict(overall).tone)


def _finding(analysis: Analysis, name: str) -> Finding:
    result, element = analysis.by_id[name], analysis.element(name)
    unit, is_fuzzy = clipped(result.get("unit") or "", _UNIT) or None, charts.is_fuzzy(result)
    fuzzy_first = is_fuzzy and leads_with_fuzzy(analysis, name) and not bounds.is_bounded(result)
    value = result["fuzzy"]["value"] if fuzzy_first else result["point"]
    other = (
        f"its point is {number(result['point'])}"
        if fuzzy_first
        else f"its fuzzy value is {words.fuzzy_value_of(result)}"
    )
    limits = [f"{kind} up to {number(limit)}" for kind, limit in verdicts.limits_of(element).items()]
    verdict = result_verdict(result)
    detail = sentences(
        "Only these bounds are known." if bounds.is_bounded(result) else _everyday(value, unit),
        is_fuzzy and f"It could lie anywhere from {words.range_of(result)}, and {other}.",
        limits and f"It is {' and '.join(limits)}.",
        _goes_by(result, verdict),
        (later := verdicts.worse_over_time(analysis, name)) and f"It becomes {later} over time.",
    )
    shown = words.with_unit(number(value) if fuzzy_first else words.point_of(result), unit)
    return Finding(clipped(element.name, _NAME), shown, detail, words.verdict(verdict) if verdict else None)


def _goes_by(result: Result, verdict: str | None) -> str:
    """Without this, a figure within its limit could stand beside a verdict that says otherwise."""
    if verdict != verdicts.limit_verdict(result):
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


def general_cautions(material: Material) -> Iterator[Text]:
    """Those that every edition has. All that the Warnings section holds is told in one."""
    analysis, awaited = material.analysis, material.subject.run.awaited
    split = sum(bool(result.get("split")) for result in analysis.results["events"].values())
    warnings = apart_from_splits(analysis)
    notes = [
        "is out of date" if material.subject.changes else "",
        f"is provisional (it awaits {counted(len(awaited), 'expert')})" if awaited else "",
        f"has only bounds for {counted(len(material.bounded_ids), 'result')}" if material.bounded_ids else "",
        f"rests on a panel that is split on {counted(split, 'event')}" if split else "",
        f"has {counted(len(warnings), 'other warning' if split else 'warning')}" if warnings else "",
    ]
    if any(notes):
        yield f"This run {joined(filter(None, notes))}. See “Warnings”."
    if remarks := [one.remark for one in material.subject.every_sign_off if one.remark]:
        opening = (
            f"{len(remarks):,} sign-offs have a remark. The first is" if remarks[1:] else "A sign-off has a remark"
        )
        yield f"{opening}: “{clipped(remarks[0], _SENTENCE - 80)}” See “Sign-off and verification”."


def _cautions(material: Material) -> Iterator[Text]:
    """Five at most, the gravest first."""
    analysis = material.analysis
    yield from general_cautions(material)
    if crossings := first_crossings(analysis):
        yield f"{clipped(crossings[0], _SENTENCE - 30)}. See “Risk over time”."
    if varied := survival(analysis, {}, ""):
        one = varied["results"][0]
        said = f"{clipped(one['element'].name, _NAME)}, with the panel's weights, pooling or members varied:"
        yield clipped(f"{said} {one['sentence'][0].lower()}{one['sentence'][1:]}", _SENTENCE + 80)
    if reaching := _worse_at_worst(analysis):
        worst = verdicts.worse(reaching.values())
        names = [f"“{clipped(analysis.name_of(name), 40)}”" for name, one in reaching.items() if one == worst]
        yield (
            f"At worst, at the top of the range of possible values, {joined(names, most=2)} would be {worst}. "
            "The verdicts above do not go by that end."
        )


def _worse_at_worst(analysis: Analysis) -> dict[str, str]:
    """The results whose verdict, by their limits or the matrix, is worse at the top of their range. Focus first."""
    found = {}
    for name in dict.fromkeys([*analysis.file.focus_ids, *analysis.by_id]):
        result = analysis.by_id[name]
        if (worst := verdicts.verdict_at_worst(result)) and worst != result_verdict(result):
            found[name] = worst
    return found
