"""Whether the answer survives other choices about the panel: each result in focus under each variation."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from engine.results import FIGURES, Figure, Robustness, VariationResults, VariedResult
from engine.results.verdicts import gravity, limit_verdict, limits_of, limits_passed
from engine.study.criteria import Limits, verdict_of
from engine.study.parts import Element
from engine.study.problems import listed
from presentation.analysis import Analysis
from presentation.blocks import (
    Box,
    Cell,
    Field,
    Legend,
    Listing,
    Number,
    Paragraph,
    Part,
    Select,
    Subheading,
    options,
    picker,
)
from presentation.charts import strips
from presentation.charts.chart import Chart, Row, Strips
from presentation.sections import View, section
from presentation.spans import Span, Text, name, phrase, spaced, trace
from presentation.values import leads_with_fuzzy, unit_of
from presentation.words import badge, capitalised, clipped, in_export, left_out, number, sentences, titled, under

Ends = tuple[float, float]  # the least and the greatest

_MOST_SHOWN, _MOST_NAMED, _MOST_CHOICES, _MOST_IN_REPORT = 4, 4, 300, 30
_WORDS = {"weights": "with {} weights", "pooling": "with {} pooling", "score": "with the {} score"}
_SOME_EXPERT = "if a certain expert is left out"


@dataclass(frozen=True, eq=False)
class Variation:
    """One variation, or in pooled results all those that leave an expert out."""

    words: str
    expert: str = ""  # who is left out
    count: int = 1
    point: Ends | None = None  # None where it cannot be computed
    fuzzy: Ends | None = None
    verdicts: tuple[str, ...] = ()
    leader: str | None = None
    leader_changes: bool = False
    leader_may_change: bool = False  # pooled results cannot tell a broken tie from a new leader
    reason: str = ""

    @property
    def values(self) -> tuple[float, ...]:
        return (*(self.point or ()), *(self.fuzzy or ()))


def own_figures(analysis: Analysis, id: str) -> Variation:
    """Give a result as analysed, in the form of a variation."""
    base = analysis.results["robustness"]["base"][id]
    return _computed("as analysed", "", base, set(base["leaders"]))


def variations_of(analysis: Analysis, id: str, seat_names: Mapping[str, str]) -> list[Variation]:
    """List a result's variations, in one form whether its experts are named or pooled."""
    robustness, leaders = analysis.results["robustness"], _joint_leaders(analysis, id)
    found = []
    for one in robustness["variations"]:
        expert = seat_names.get(one["value"], one["value"]) if one["kind"] == "without" else ""
        words = f"without {expert}" if expert else _WORDS[one["kind"]].format(one["value"])
        if one["figures"]:
            found.append(_computed(words, expert, one["figures"][id], leaders))
        else:
            found.append(Variation(words, expert, reason=one.get("reason", "")))
    return [*found, *_pooled(robustness, id, is_tied=len(leaders) > 1)]


def _computed(words: str, expert: str, figures: VariedResult, own_leaders: set[str]) -> Variation:
    verdict, leader = limit_verdict(figures), next(iter(figures["leaders"]), None)
    return Variation(
        words,
        expert,
        point=(figures["point"],) * 2,
        fuzzy=(figures["fuzzy"],) * 2,
        verdicts=(verdict,) if verdict else (),
        leader=leader,
        leader_changes=leader not in own_leaders if leader else bool(own_leaders),
    )


def _pooled(robustness: Robustness, id: str, *, is_tied: bool) -> Iterator[Variation]:
    if ranges := robustness.get("without_one", {}).get(id):
        yield Variation(
            "with one expert left out",
            count=ranges["count"],
            point=(ranges["point"][0], ranges["point"][1]),
            fuzzy=(ranges["fuzzy"][0], ranges["fuzzy"][1]),
            verdicts=tuple(ranges["verdicts"]),
            leader_changes=ranges["leader_changes"] and not is_tied,
            leader_may_change=ranges["leader_changes"] and is_tied,
        )
    if skipped := robustness.get("without_one_skipped"):
        yield Variation(f"without {'one of the' if skipped == 1 else f'any one of {skipped}'} experts", count=skipped)


def _joint_leaders(analysis: Analysis, id: str) -> set[str]:
    """Find the leading cause as analysed, and every event that ties with it."""
    first = analysis.results["robustness"]["base"][id]["leaders"][:1]
    importance = analysis.by_id[id].get("importance") or {}
    if not first or first[0] not in importance:
        return set(first)
    by_fwi = analysis.file.method.headline == "fuzzy" and importance[first[0]].get("fwi")
    values = {event: one.get("fwi") if by_fwi else one["reduction"] for event, one in importance.items()}
    own = values[first[0]] or 0
    return {
        *first,
        *(event for event, one in values.items() if one is not None and math.isclose(one, own, rel_tol=1e-9)),
    }


class EqualWeights(NamedTuple):
    """A result's leading figure if every expert weighed the same."""

    value: float | None  # None where it cannot be computed
    verdict: str | None


def with_equal_weights(analysis: Analysis, id: str) -> EqualWeights | None:
    """Find what to show beside a weighted result: nothing where no weights enter, or the run has no variations."""
    robustness = analysis.results.get("robustness")
    if not robustness or id not in robustness["base"]:
        return None
    equal = next((one for one in robustness["variations"] if one["kind"] == "weights"), None)
    if equal is None:
        return None
    if not equal["figures"]:
        return EqualWeights(None, None)
    figures = equal["figures"][id]
    return EqualWeights(figures["fuzzy" if leads_with_fuzzy(analysis, id) else "point"], limit_verdict(figures))


class Varied(NamedTuple):
    """A result under every variation."""

    element: Element
    unit: str
    own: Variation
    variations: list[Variation]
    fuzzy_first: bool

    @property
    def rows(self) -> list[Variation]:
        return [self.own, *self.variations]

    @property
    def is_fragile(self) -> bool:
        return bool(_other_verdicts(self.own, self.variations))

    @property
    def sentence(self) -> str:
        return sentence(self.own, self.variations, limits_of(self.element), fuzzy_first=self.fuzzy_first)

    @property
    def drawing(self) -> Strips:
        spans = [(one.point, one.fuzzy) for one in self.rows]
        return strips.variations(spans, limits_of(self.element), self.unit, fuzzy_first=self.fuzzy_first)


def _varied(analysis: Analysis, id: str, seat_names: Mapping[str, str]) -> Varied:
    own, variations = own_figures(analysis, id), variations_of(analysis, id, seat_names)
    unit = unit_of(analysis, id) or "probability"
    return Varied(analysis.element(id), unit, own, variations, leads_with_fuzzy(analysis, id))


def _varied_ids(analysis: Analysis) -> list[str]:
    robustness = analysis.results.get("robustness")
    return [id for id in robustness["results"] if id in analysis.by_id] if robustness else []


def fragile_verdicts(analysis: Analysis, seat_names: Mapping[str, str]) -> list[Varied]:
    """Find the results whose verdict changes in some variation."""
    limited = (_varied(analysis, id, seat_names) for id in _varied_ids(analysis) if limits_of(analysis.element(id)))
    return [one for one in limited if one.is_fragile]


def _fragile_first(analysis: Analysis) -> list[str]:
    """Order the results so that a verdict that does not survive is never left behind the picker by one that does."""
    return list(dict.fromkeys([*(one.element.id for one in fragile_verdicts(analysis, {})), *_varied_ids(analysis)]))


def first_finding(analysis: Analysis) -> tuple[Element, str] | None:
    """Say what the variations do to the result that is shown first."""
    ids = _fragile_first(analysis)
    return (analysis.element(ids[0]), _varied(analysis, ids[0], {}).sentence) if ids else None


@section("Does the answer survive?", question="Can I trust it?", only=("page", "report", "charts"))
def survival(view: View) -> Iterator[Part]:
    analysis, chosen = view.analysis, view.picked.get("varied", "")
    if not (ids := _fragile_first(analysis)):
        return
    shown = [_varied(analysis, id, view.seat_names) for id in ([chosen] if chosen in ids else ids[:_MOST_SHOWN])]
    hidden = 0 if chosen in ids else len(ids) - len(shown)
    if view.is_page:
        opening = (
            "The study is analysed again with one thing changed at a time: the weights, the pooling rule, the score, "
            "or one expert left out."
        )
        parts: list[Part] = [Paragraph(opening, "note")]
        if len(ids) > _MOST_SHOWN:
            choices = [("", "The first results in focus"), *options(map(analysis.element, ids[:_MOST_CHOICES]))]
            parts.append(picker("survival", Select("varied", "Show the variations of", choices, chosen)))
        parts += [_on_page(analysis, one, place) for place, one in enumerate(shown, 1)]
        parts.append(Paragraph(in_export(hidden, "the list above and in Export"), "note"))
        yield Box("card", "Does the answer survive?", parts, "survival")
        return
    more_fragile = len(fragile_verdicts(analysis, {})[_MOST_SHOWN:])
    yield Paragraph(
        sentences(
            "The study was computed again with one choice changed at a time: how the experts are weighed, how "
            "their answers are pooled and scored, and who is on the panel.",
            left_out(hidden, "result"),
            more_fragile and f"The verdict changes for {more_fragile:,} of those.",
        )
    )
    for one in shown:
        yield from (Subheading(titled(one.element)), Paragraph(one.sentence), _in_report(analysis, one), _chart(one))


def _on_page(analysis: Analysis, varied: Varied, place: int) -> Box:
    element, rows, drawing = varied.element, varied.rows, varied.drawing

    def variation(one: Variation) -> Text:
        link = None if one is varied.own else trace(id=element.id, of="variation", variation=rows.index(one))
        over = under(f"The range over {one.count} variations") if one.count > 1 and one.values else None
        return spaced(Span(capitalised(one.words), link=link), *map(badge, one.verdicts), over)

    def leader(one: Variation) -> str:
        if one is not varied.own and not one.leader_changes:
            return "May change" if one.leader_may_change else "The same"
        return analysis.name_of(one.leader) if one.leader else "Changes in at least one" if one.count > 1 else "Changes"

    def leader_look(one: Variation) -> str:
        return "cause strong" if one.leader_changes else "cause" if one is varied.own else "cause quiet"

    def look(is_leading: bool, one: Variation) -> str:
        return "wrapping " * (one.count > 1) + "strong" * is_leading

    fields: list[Field[Variation]] = [
        Field("Variation", variation),
        Number("Point", lambda one: _range(one.point), look=partial(look, not varied.fuzzy_first)),
        Number("Fuzzy value", lambda one: _range(one.fuzzy), look=partial(look, varied.fuzzy_first), label="Fuzzy"),
        Field("Leading cause", leader, shown=bool(varied.own.leader), look=leader_look, label="Leading cause"),
    ]
    table = Listing(
        "",
        fields,
        rows,
        strips=drawing,
        look="ranges variations summed",
        instead=lambda one: "" if one.values else f"Cannot be computed. {one.reason}",
    )
    summary = phrase("Each variation", Span(f" of {element.name}", "unseen"))
    fold = Box("open fold" if place == 1 else "fold", summary, [Legend(drawing), table], f"variations-{place}")
    finding = Paragraph(varied.sentence, "warning" if varied.is_fragile else "body")
    return Box("divided", spaced(name(element), Span(f"· {varied.unit}", "muted")), [finding, fold])


def _in_report(analysis: Analysis, varied: Varied) -> Listing[Variation]:
    def verdicts(one: Variation) -> Cell:
        if len(one.verdicts) > 1:
            return f"{one.verdicts[0]} to {one.verdicts[-1]}".capitalize()
        return badge(next(iter(one.verdicts), None))

    def leader(one: Variation) -> Cell:
        if one.leader and (one is varied.own or one.leader != varied.own.leader):
            return clipped(analysis.name_of(one.leader), 100)
        if not one.leader and (one.leader_changes or one.leader_may_change):
            return "Changes" if one.leader_changes else "May change"
        return Span("The same", "muted") if one.values else None

    fields: list[Field[Variation]] = [
        Field("Variation", lambda one: clipped(capitalised(one.words), 120), share=3),
        Number("Point", lambda one: _range(one.point) or "Not computable", share=1.5),
        Number("Fuzzy value", lambda one: _range(one.fuzzy) or None, share=1.5),
        Field("Verdict", verdicts, shown=bool(varied.own.verdicts), share=1.5),
        Field("Leading cause", leader, shown=bool(varied.own.leader), share=3),
    ]
    caption = f"Variations of {clipped(varied.element.name, 100)} ({clipped(varied.unit, 40)})"
    return Listing(caption, fields, varied.rows, most=_MOST_IN_REPORT, noun="variation")


def _chart(varied: Varied) -> Chart:
    element, rows = varied.element, []
    for one in varied.rows:
        note = " or ".join(one.verdicts).capitalize() if one.values else "Cannot be computed"
        rows.append(Row(capitalised(one.words), [_range(one.point), _range(one.fuzzy)], note))
    caption = f"{element.name}: the result under each variation."
    return Chart(f"variations-{element.id}", caption, varied.drawing, ["Point", "Fuzzy value"], rows)


@section(
    only=("terminal", "data"),
    table="variations",
    columns="id label kind value point fuzzy unit verdict leaders reason",
    is_offered=lambda results: results.get("robustness"),
)
def variations(view: View) -> Iterator[Part]:
    if robustness := view.results.get("robustness"):
        for id in robustness["results"]:
            yield from _as_stored(view, robustness, id)


def _as_stored(view: View, robustness: Robustness, id: str) -> Iterator[Part]:
    """List a result's variations by their kinds and the experts' codes."""
    about = {"id": id, "label": view.analysis.element(id).label, "unit": unit_of(view.analysis, id)}

    def words(one: VariationResults) -> str:
        return {"base": "as analysed", "without": f"without {one['value']}"}.get(
            one["kind"], "{value} {kind}".format(**one)
        )

    def figure(key: Figure, one: VariationResults) -> float | None:
        return one["figures"][id][key] if one["figures"] else None

    def verdict(one: VariationResults) -> str | None:
        if not one["figures"] or "verdict" not in (figures := one["figures"][id]):
            return None
        return (
            limit_verdict(figures)
            if view.is_data
            else " / ".join(dict.fromkeys(figures["verdict"][key] for key in FIGURES))
        )

    def leaders(one: VariationResults) -> str | None:
        if not one["figures"]:
            return None if view.is_data else one["reason"]
        return view.pick(", ", data=" ").join(one["figures"][id]["leaders"])

    fields: list[Field[VariationResults]] = [
        Field("Variation", words),
        *(Number(key.capitalize(), partial(figure, key), key=key) for key in FIGURES),
        Field("Verdict", verdict, key="verdict"),
        Field("Leading causes", leaders, key="leaders"),
    ]
    own, judged_now = view.results["verdict"], view.results["judged"]
    base = VariationResults(kind="base", value="", figures=robustness["base"], verdict=own, judged=judged_now)
    rows = [base, *robustness["variations"]]
    yield Listing(f"Variations of {id}", fields, rows, data=lambda one: {**about, **one, "value": one["value"] or None})
    if ranges := robustness.get("without_one", {}).get(id):
        judged = ranges["verdicts"] or [""]
        ends = [
            {
                "value": value,
                "point": ranges["point"][end],
                "fuzzy": ranges["fuzzy"][end],
                "verdict": judged[end] or None,
            }
            for end, value in ((0, "least"), (-1, "greatest"))
        ]
        yield Listing("", (), ends, data=lambda end: {**about, **end, "kind": "without-one"})


def _other_verdicts(own: Variation, variations: list[Variation]) -> list[str]:
    return sorted({verdict for one in variations for verdict in one.verdicts} - set(own.verdicts), key=gravity)


def sentence(own: Variation, variations: list[Variation], limits: dict[str, float], *, fuzzy_first: bool) -> str:
    """Say what the variations do to a result's verdict, or else to its figure, and to its leading cause."""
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
    return f"The {subject}, {number(ends(own)[0])} as analysed, {verb} {span} in {among}"


def _when(variations: Iterable[Variation]) -> str:
    """Name variations, joined by "or" since each stands on its own."""
    given = list(variations)
    # What is said of a pooled range need not hold for every expert in it.
    parts = [_SOME_EXPERT if one.count > 1 and one.values else one.words for one in given if not one.expert]
    experts = [one.expert for one in given if one.expert]
    if len(experts) > _MOST_NAMED:
        parts.append(f"without any one of {len(experts)} experts")
    elif experts:
        parts.append(f"without {listed(experts, 'or')}")
    return listed(parts, "or")


def _range(span: Ends | None) -> str:
    return " to ".join(dict.fromkeys(map(number, span or ())))
