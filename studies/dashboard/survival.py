"""Does the answer survive? A sentence and a chart for each result in focus."""

from collections.abc import Iterable, Mapping

from engine.notation import unbroken_figure
from engine.study.criteria import VERDICTS, Limits, verdict_of
from engine.study.problems import listed
from presentation.analysis import Analysis
from studies.dashboard import charts
from studies.dashboard.sections import Section, leads_with_fuzzy
from studies.dashboard.variations import Span, Variation, own_figures, variations_of
from studies.dashboard.verdicts import limits_of, limits_passed

_MOST_SHOWN = 4
_MOST_NAMED = 4
_MOST_CHOICES = 300
_SOME_EXPERT = "if a certain expert is left out"


def survival(analysis: Analysis, seat_names: Mapping[str, str], chosen: str) -> Section | None:
    names = analysis.results.get("robustness", {}).get("results")
    if not names:
        return None
    elements = analysis.file.elements
    fragile = [name for name in names if limits_of(elements[name]) and _verdict_changes(analysis, name)]
    # A verdict that does not survive is never left behind the picker by one that does.
    ordered = list(dict.fromkeys([*fragile, *names]))
    shown = [_result(analysis, name, seat_names) for name in ordered[:_MOST_SHOWN]]
    return {
        "results": [_result(analysis, chosen, seat_names)] if chosen in names else shown,
        "chosen": chosen if chosen in names else "",
        "choices": [elements[name] for name in ordered[:_MOST_CHOICES]] if len(names) > _MOST_SHOWN else [],
        "hidden": len(names) - len(shown),
        "fragile": shown[: len(fragile)],
        "more_fragile": max(len(fragile) - _MOST_SHOWN, 0),
    }


def _verdict_changes(analysis: Analysis, name: str) -> bool:
    return bool(_other_verdicts(own_figures(analysis, name), variations_of(analysis, name, {})))


def _other_verdicts(own: Variation, variations: list[Variation]) -> list[str]:
    found = {verdict for one in variations for verdict in one.verdicts} - set(own.verdicts)
    return [verdict for verdict in VERDICTS if verdict in found]


def _result(analysis: Analysis, name: str, seat_names: Mapping[str, str]) -> Section:
    elements, fuzzy_first = analysis.file.elements, leads_with_fuzzy(analysis, name)
    own, variations = own_figures(analysis, name), variations_of(analysis, name, seat_names)
    limits = limits_of(elements[name])
    axis = charts.axis_over([*limits.values(), *(value for one in (own, *variations) for value in one.values)])

    def placed(span: Span | None) -> list[float]:
        return [axis.at(end) for end in dict.fromkeys(span or ())]

    return {
        "element": elements[name],
        "unit": analysis.by_id[name].get("unit") or "probability",
        "sentence": sentence(own, variations, limits, fuzzy_first=fuzzy_first),
        "is_fragile": bool(_other_verdicts(own, variations)),
        "fuzzy_first": fuzzy_first,
        "has_leaders": own.leader is not None,
        "axis": axis,
        "own": placed(own.fuzzy if fuzzy_first else own.point)[0],
        "limits": [{"name": key, "value": limits[key], "x": x} for key, x in axis.limits_at(limits).items()],
        "rows": [
            {
                "variation": one,
                "point": _range(one.point),
                "fuzzy": _range(one.fuzzy),
                "point_at": placed(one.point),
                "fuzzy_at": placed(one.fuzzy),
                "leader": analysis.element(one.leader) if one.leader else None,
            }
            for one in (own, *variations)
        ],
    }


def sentence(own: Variation, variations: list[Variation], limits: dict[str, float], *, fuzzy_first: bool) -> str:
    computed = [one for one in variations if one.values]
    failed = [one for one in variations if not one.values]
    if not computed:
        return "No variation can be computed."
    count = sum(one.count for one in computed)
    among = {1: "the one variation", 2: "both variations"}.get(count, f"all {count} variations")
    among += " that can be computed" if failed else ""
    if others := _other_verdicts(own, computed):
        changes = (f"{verdict} {_when(one for one in computed if verdict in one.verdicts)}" for verdict in others)
        said = f"{own.verdicts[0].capitalize()} as analysed, but {', and '.join(changes)}"
    elif own.verdicts:
        said = _standing(own.verdicts[0], [value for one in computed for value in one.values], limits, among)
    else:
        said = _movement(own, computed, among, fuzzy_first=fuzzy_first)
    if changed := [one for one in computed if one.leader_changes]:
        said += f"; the leading cause changes {_when(changed)}"
    elif unsure := [one for one in computed if one.leader_may_change]:
        said += f"; the leading cause may change {_when(unsure)}"
    elif own.leader:
        said += "; the leading cause stays the same"
    return f"{said}. It cannot be computed {_when(failed)}." if failed else f"{said}."


def _standing(verdict: str, values: list[float], limits: dict[str, float], among: str) -> str:
    passed = limits_passed(verdict, limits)
    which = {name: f"the {name} limit" if len(limits) > 1 else "the limit" for name in limits}
    if not passed:
        return f"{'Below' if max(values) < limits[verdict] else 'At or below'} {which[verdict]} in {among}"
    place = f"Above {which[passed[-1]]}" + (f" but within {which[verdict]}" if verdict in limits else "")
    is_by_both = verdict_of(min(values), Limits(**limits)) == verdict
    return f"{place} in {among}" + ("" if is_by_both else ", by the worse of its two figures")


def _movement(own: Variation, computed: list[Variation], among: str, *, fuzzy_first: bool) -> str:
    def ends(one: Variation) -> tuple[float, ...]:
        return (one.fuzzy if fuzzy_first else one.point) or ()

    values = [end for one in computed for end in ends(one)]
    subject, span = "fuzzy value" if fuzzy_first else "point", _range((min(values), max(values)))
    if span == _range((min(ends(own)),) * 2):
        return f"The {subject} stays at {span} in {among}"
    verb = "runs from" if " to " in span else "is"
    return f"The {subject}, {unbroken_figure(ends(own)[0])} as analysed, {verb} {span} in {among}"


def _when(variations: Iterable[Variation]) -> str:
    """Each is a variation of its own, so they are joined by "or"."""
    given = list(variations)
    # What is said of a pooled range need not hold for every expert in it.
    parts = [_SOME_EXPERT if one.count > 1 and one.values else one.words for one in given if not one.expert]
    experts = [one.expert for one in given if one.expert]
    if len(experts) > _MOST_NAMED:
        parts.append(f"without any one of {len(experts)} experts")
    elif experts:
        parts.append(f"without {listed(experts, 'or')}")
    return listed(parts, "or")


def _range(span: Span | None) -> str:
    return " to ".join(dict.fromkeys(map(unbroken_figure, span or ())))
