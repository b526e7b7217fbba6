"""Whether the risk is tolerable, and the reason for each verdict in words. The engine gives the verdicts."""

from collections.abc import Iterator
from typing import NamedTuple

from engine.notation import counted, figure
from engine.results import Figure, Result, figures_of
from engine.results.verdicts import (
    Ground,
    headline,
    leading_cell,
    limits_crossed,
    limits_of,
    limits_passed,
    verdict_at_best,
)
from engine.study.criteria import Limits
from engine.study.parts import Element
from presentation.analysis import Analysis
from presentation.blocks import Field, Items, Listing, Named, Number, Paragraph, Part, Special, Subheading
from presentation.charts.marks import is_fuzzy
from presentation.sections import View, section
from presentation.sections.survival import fragile_verdicts
from presentation.sections.timeline import first_crossings
from presentation.spans import Span
from presentation.words import (
    clipped,
    is_bounded,
    joined,
    limit_in_words,
    number,
    outwards,
    sentences,
    tally,
    titled,
    verdict,
    with_unit,
)

_MOST_EXPLAINED = 12
_FIGURES: dict[Figure, str] = {"point": "point", "fuzzy": "fuzzy value"}


class Judgement(NamedTuple):
    element: Element
    verdict: str
    reason: str
    crossing: str  # what the fuzzy range reaches across, if anything
    is_exact: bool


@section("Results", question="Is the risk tolerable?", only=("page", "report", "terminal"))
def verdicts(view: View) -> Iterator[Part]:
    """Explain every verdict, the worst first, whether or not its result is in focus."""
    analysis = view.analysis
    if view.is_terminal:
        yield _against_limits(analysis)
        return
    if not (judged := headline(view.results)):
        return
    grounds = judged.grounds(set(view.file.focus_ids))
    judgements, rest = [_judgement(analysis, one) for one in grounds[:_MOST_EXPLAINED]], grounds[_MOST_EXPLAINED:]
    also = list(dict.fromkeys(analysis.name_of(one.id) for one in rest if one.verdict == "intolerable"))
    hidden = sum(one.verdict != "intolerable" for one in rest)
    if view.is_page:
        context = {
            "headline": judged,
            "by_limits": tally(judged.by_limits.values()),
            "by_matrix": tally(judged.by_matrix.values()),
            "is_default_matrix": view.file.risk_matrix is None,
            "judgements": judgements,
            "fragile": fragile_verdicts(analysis, view.seat_names),
            "crossings": first_crossings(analysis),
            "also_intolerable": also,
            "hidden": hidden,
        }
        yield Special("studies/results/verdicts.html", context)
    elif judgements:
        yield Subheading("Verdicts")
        yield Items([_item(one) for one in judgements])
        if further := sentences(
            also and f"Also intolerable: {joined((clipped(name, 100) for name in also), most=30)}.",
            hidden and f"The workbook has {counted(hidden, 'more verdict')}, none of them intolerable.",
        ):
            yield Paragraph(further)
        yield Subheading("How likely")


def _item(one: Judgement) -> list[Span]:
    reasons = sentences(one.reason, one.crossing)
    return [Span(f"{titled(one.element)}: ", "strong"), verdict(one.verdict), Span(f". {reasons}")]


def _against_limits(analysis: Analysis) -> Listing[tuple[str, Limits]]:
    by_id = analysis.by_id
    fields: list[Field[tuple[str, Limits]]] = [
        Named("", lambda row: analysis.element(row[0])),
        Number("Acceptable", lambda row: row[1].acceptable),
        Number("Tolerable", lambda row: row[1].tolerable),
        Field("Point", lambda row: by_id[row[0]]["verdict"]["point"]),
        Field("Fuzzy", lambda row: by_id[row[0]]["verdict"]["fuzzy"]),
        Field("Greatest", lambda row: by_id[row[0]]["verdict"]["worst"]),
    ]
    rows = [row for row in analysis.file.all_limits if "verdict" in by_id.get(row[0], ())]
    return Listing("Against the limits", fields, rows)


def _judgement(analysis: Analysis, ground: Ground) -> Judgement:
    element, result = analysis.element(ground.id), analysis.by_id[ground.id]
    if ground.is_on_matrix:
        reason, crossing = _on_matrix(analysis, result, ground.verdict)
    else:
        limits = limits_of(element)
        reason = (_by_bounds if is_bounded(result) else _by_figures)(result, ground.verdict, limits)
        crossing = _crossing(result, limits)
    return Judgement(element, ground.verdict, reason, crossing, not is_bounded(result))


def _by_figures(result: Result, verdict: str, limits: dict[str, float]) -> str:
    values = figures_of(result)
    other, leading = sorted(values, key=values.__getitem__)
    subject, value = _FIGURES[leading] if is_fuzzy(result) else "value", values[leading]
    reason = f"Its {subject}, {with_unit(number(value), result.get('unit'))}, is {_standing(value, verdict, limits)}."
    if result["verdict"][other] != verdict:
        reason += f" Its {_FIGURES[other]}, {number(values[other])}, would be {result['verdict'][other]}."
    return reason


def _by_bounds(result: Result, verdict: str, limits: dict[str, float]) -> str:
    leading: Figure = "point" if result["verdict"]["point"] == verdict else "fuzzy"
    reason = f"{_goes_by_bound(result, leading)}, which is {_standing(figures_of(result)[leading], verdict, limits)}."
    at_best = verdict_at_best(result, limits)
    return reason + (f" The lower bound would be {at_best}." if at_best != verdict else "")


def _goes_by_bound(result: Result, leading: Figure) -> str:
    ends = with_unit(" and ".join(outwards(result["point_bounds"])), result.get("unit"))
    subject = "point" if is_fuzzy(result) else "value"
    which = f" of its fuzzy value, {number(result['fuzzy']['value'])}" if leading == "fuzzy" else ""
    return f"Its {subject} lies between {ends}. The verdict goes by the upper bound{which}"


def _standing(value: float, verdict: str, limits: dict[str, float]) -> str:
    places = [f"within {limit_in_words(verdict, limits[verdict])}"] if verdict in limits else []
    if passed := limits_passed(verdict, limits):
        limit = limits[passed[-1]]
        above = "just above" if figure(value) == figure(limit) else "above"
        places.insert(0, f"{above} {limit_in_words(passed[-1], limit)}")
    return " but ".join(places)


def _crossing(result: Result, limits: dict[str, float]) -> str:
    crossed = [limit_in_words(name, limits[name]) for name in limits_crossed(result, limits)]
    if not crossed or not is_fuzzy(result):
        return ""
    subject = "fuzzy range" if result["fuzzy"]["exact"] else "fuzzy range, given by outer bounds,"
    return (
        f"Its {subject} reaches across {' and '.join(crossed)}: "
        f"at worst it is {number(result['fuzzy']['support'][1])}, which is {result['verdict']['worst']}."
    )


def _on_matrix(analysis: Analysis, result: Result, verdict: str) -> tuple[str, str]:
    """Give the reason for an outcome's verdict on the risk matrix, and what its range reaches up to."""
    matrix, risk, leading = analysis.file.matrix, result["risk"], leading_cell(result)
    bands = {band.id: band.name for band in matrix.likelihoods}
    severity = next(one.name for one in matrix.severities if one.id == risk["severity"])
    reason, band = f"On the risk matrix, its severity is “{severity}”", bands[risk[leading]["likelihood"]]
    if is_bounded(result):
        reason += f". {_goes_by_bound(result, leading)}, which is “{band}”."
    else:
        value = with_unit(number(figures_of(result)[leading]), result.get("unit"))
        reason += f", and its {_FIGURES[leading]}, {value}, is “{band}”."
    worst = risk["worst"]
    crossing = f"Its fuzzy range reaches up to “{bands[worst['likelihood']]}”, which is {worst['verdict']}."
    return reason, crossing if worst["verdict"] != verdict else ""
