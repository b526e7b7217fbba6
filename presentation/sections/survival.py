"""Whether the answer survives other choices about the panel: the verdict and the results under each variation."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import starmap
from typing import NamedTuple

from engine.results import FIGURES, Figure, Judged, Overall, Robustness, VariationResults, VariedResult
from engine.results.rule import JudgedFigure, worst
from engine.results.verdicts import gravity, limits_of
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
from presentation.sections.cases import deciding_figure, is_untold, setting_ids
from presentation.spans import Span, Text, name, phrase, spaced, trace
from presentation.values import leads_with_fuzzy, unit_of
from presentation.words import (
    DECIDING_NAMES,
    badge,
    capitalised,
    clipped,
    in_export,
    left_out,
    number,
    overall_badges,
    overall_words,
    sentences,
    titled,
    under,
)

Ends = tuple[float, float]  # the least and the greatest

_MOST_SHOWN, _MOST_NAMED, _MOST_CHOICES, _MOST_IN_REPORT = 4, 4, 300, 30
_WORDS = {"weights": "with {} weights", "pooling": "with {} pooling", "score": "with the {} score"}
_AS_ANALYSED, _ONE_LEFT_OUT = "as analysed", "with one expert left out"
_SOME_EXPERT = "if a certain expert is left out"


@dataclass(frozen=True, eq=False)
class Variation:
    """One variation, or in pooled results all those that leave an expert out."""

    words: str
    expert: str = ""  # who is left out
    count: int = 1
    point: Ends | None = None  # None where it cannot be computed
    fuzzy: Ends | None = None
    verdicts: tuple[str, ...] = ()  # the result's own
    deciding: JudgedFigure | None = None
    leader: str | None = None
    leader_changes: bool = False
    leader_may_change: bool = False  # pooled results cannot tell a broken tie from a new leader
    reason: str = ""

    @property
    def values(self) -> tuple[float, ...]:
        return (*(self.point or ()), *(self.fuzzy or ()))


def _words_of(one: VariationResults, seat_names: Mapping[str, str]) -> Variation:
    """Name a variation, and give it no figures yet."""
    expert = seat_names.get(one["value"], one["value"]) if one["kind"] == "without" else ""
    words = f"without {expert}" if expert else _WORDS[one["kind"]].format(one["value"])
    return Variation(words, expert, reason=one.get("reason", ""))


def _skipped(robustness: Robustness) -> list[Variation]:
    count = robustness.get("without_one_skipped", 0)
    words = f"without {'one of the' if count == 1 else f'any one of {count}'} experts"
    return [Variation(words, count=count)] if count else []


def own_figures(analysis: Analysis, id: str) -> Variation:
    """Give a result as analysed, in the form of a variation."""
    base = analysis.results["robustness"]["base"][id]
    return _computed(analysis, id, Variation(_AS_ANALYSED), base, analysis.results, set(base["leaders"]))


def variations_of(analysis: Analysis, id: str, seat_names: Mapping[str, str]) -> list[Variation]:
    """List a result's variations, in one form whether its experts are named or pooled."""
    robustness, leaders = analysis.results["robustness"], _joint_leaders(analysis, id)
    found = []
    for one in robustness["variations"]:
        named = _words_of(one, seat_names)
        found.append(_computed(analysis, id, named, one["figures"][id], one, leaders) if one["figures"] else named)
    return [*found, *_pooled(analysis, id, is_tied=len(leaders) > 1), *_skipped(robustness)]


def _computed(
    analysis: Analysis, id: str, named: Variation, figures: VariedResult, case: Judged, own_leaders: set[str]
) -> Variation:
    verdict, leader = case["judged"].get(id), next(iter(figures["leaders"]), None)
    return replace(
        named,
        point=(figures["point"],) * 2,
        fuzzy=(figures["fuzzy"],) * 2,
        verdicts=(verdict,) if verdict else (),
        deciding=_deciding(analysis, id, figures, verdict),
        leader=leader,
        leader_changes=leader not in own_leaders if leader else bool(own_leaders),
    )


def _deciding(analysis: Analysis, id: str, figures: VariedResult, verdict: str | None) -> JudgedFigure | None:
    return deciding_figure(analysis, id, {"point": figures["point"], "fuzzy": figures["fuzzy"]}, verdict)


def _pooled(analysis: Analysis, id: str, *, is_tied: bool) -> Iterator[Variation]:
    robustness = analysis.results["robustness"]
    # An earlier run has these verdicts by the limits alone.
    is_by_rule = "without_one_overall" in robustness or not (id in analysis.rule.placed or analysis.file.timeline)
    if ranges := robustness.get("without_one", {}).get(id):
        yield Variation(
            _ONE_LEFT_OUT,
            count=ranges["count"],
            point=(ranges["point"][0], ranges["point"][1]),
            fuzzy=(ranges["fuzzy"][0], ranges["fuzzy"][1]),
            verdicts=tuple(ranges["verdicts"]) if is_by_rule else (),
            leader_changes=ranges["leader_changes"] and not is_tied,
            leader_may_change=ranges["leader_changes"] and is_tied,
        )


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


class Ruling(NamedTuple):
    """The whole study's verdict in a variation. One that stands for several may have more than one."""

    variation: Variation
    verdicts: list[Overall]  # none where it cannot be computed
    setter: str = ""  # the result that sets it, if that is known and the verdict is worse than acceptable

    @property
    def words(self) -> list[str]:
        return [overall_words(one).lower() for one in self.verdicts if not is_untold(one)]


def _rulings(analysis: Analysis, seat_names: Mapping[str, str]) -> list[Ruling]:
    """List the study's verdict as analysed, and then in each variation. A study that judges nothing has none."""
    results, robustness = analysis.results, analysis.results.get("robustness")
    if not robustness or not results["judged"]:
        return []

    def ruling(named: Variation, case: Judged) -> Ruling:
        is_set = gravity(case["verdict"]["overall"]) > gravity("acceptable")
        return Ruling(named, [case["verdict"]], analysis.name_of(setting_ids(analysis, case)[0]) if is_set else "")

    found = [ruling(Variation(_AS_ANALYSED), results)]
    for one in robustness["variations"]:
        named = _words_of(one, seat_names)
        found.append(Ruling(named, []) if one["figures"] is None else ruling(named, one))
    if ranges := next(iter(robustness.get("without_one", {}).values()), None):
        words, is_complete = robustness.get("without_one_overall", [None]), results["verdict"]["complete"]
        verdicts = [Overall(overall=word, complete=is_complete) for word in words]
        found.append(Ruling(Variation(_ONE_LEFT_OUT, count=ranges["count"]), verdicts))
    return [*found, *(Ruling(one, []) for one in _skipped(robustness))]


def _other_rulings(rulings: list[Ruling]) -> dict[str, list[Ruling]]:
    """Gather the variations by each verdict that is not the study's own, from the best to the worst."""
    own, found = rulings[0].words if rulings else [], dict[str, list[Ruling]]()
    pairs = [(verdict, one) for one in rulings for verdict in one.verdicts if not is_untold(verdict)]
    for verdict, one in sorted(pairs, key=lambda pair: gravity(pair[0]["overall"])):
        if own and (word := overall_words(verdict).lower()) not in own:
            found.setdefault(word, []).append(one)
    return found


def _ruling_sentence(rulings: list[Ruling]) -> str:
    """Say what the variations do to the study's verdict."""
    own, *others = rulings
    told = [one for one in others if one.verdicts and len(one.words) == len(one.verdicts)]
    if changes := _other_rulings(rulings):

        def change(word: str, where: list[Ruling]) -> str:
            setters = {one.setter for one in where}
            by = f" (set by “{clipped(where[0].setter, 80)}”)" * (len(setters) == 1 and all(setters))
            return f"{word}{by} {_when(one.variation for one in where)}"

        said = f"{capitalised(own.words[0])} as analysed, but {', and '.join(starmap(change, changes.items()))}."
    elif told and own.words:
        which = "judged" if any(one.verdicts and one not in told for one in others) else "computed"
        among = _among([one.variation for one in told], f" that can be {which}" * (len(told) < len(others)))
        said = f"{capitalised(own.words[0])} in {among}."
    else:
        return "The study's verdict cannot be told in any variation."
    untold = [one.variation for one in others if one not in told]
    return f"{said} It cannot be told {_when(untold)}." if untold else said


class Varied(NamedTuple):
    """A result under every variation."""

    element: Element
    unit: str
    own: Variation
    variations: list[Variation]
    fuzzy_first: bool
    thresholds: list[float]

    @property
    def rows(self) -> list[Variation]:
        return [self.own, *self.variations]

    @property
    def is_fragile(self) -> bool:
        return bool(_other_verdicts(self.own, self.variations))

    @property
    def sentence(self) -> str:
        return sentence(self.own, self.variations, fuzzy_first=self.fuzzy_first)

    def figures(self, one: Variation, figure: Figure) -> str:
        return _range(one.point if figure == "point" else one.fuzzy, self.thresholds)

    def is_bold(self, one: Variation, figure: Figure) -> bool:
        """Mark the figure that decided or, for a result that is not judged, the one that leads."""
        return one.deciding == figure if self.own.verdicts else self.fuzzy_first == (figure == "fuzzy")

    @property
    def drawing(self) -> Strips:
        spans = [(one.point, one.fuzzy) for one in self.rows]
        return strips.variations(spans, limits_of(self.element), self.unit, fuzzy_first=self.fuzzy_first)


def _varied(analysis: Analysis, id: str, seat_names: Mapping[str, str]) -> Varied:
    own, variations = own_figures(analysis, id), variations_of(analysis, id, seat_names)
    unit = unit_of(analysis, id) or "probability"
    return Varied(analysis.element(id), unit, own, variations, leads_with_fuzzy(analysis, id), analysis.thresholds(id))


def _varied_ids(analysis: Analysis) -> list[str]:
    robustness = analysis.results.get("robustness")
    return [id for id in robustness["results"] if id in analysis.by_id] if robustness else []


class Finding(NamedTuple):
    """What the variations do to the whole study, or to one result."""

    element: Element
    sentence: str


def _of_study(analysis: Analysis, rulings: list[Ruling]) -> Finding:
    return Finding(Element.model_construct(id=analysis.file.title or "The study"), _ruling_sentence(rulings))


def _fragile_results(analysis: Analysis, seat_names: Mapping[str, str]) -> list[Varied]:
    judged = (_varied(analysis, id, seat_names) for id in _varied_ids(analysis) if id in analysis.results["judged"])
    return [one for one in judged if one.is_fragile]


def fragile_verdicts(analysis: Analysis, seat_names: Mapping[str, str]) -> list[Finding]:
    """Say how the study's verdict changes in some variation or, where that cannot be told, how its results' do."""
    rulings = _rulings(analysis, seat_names)
    if _other_rulings(rulings):
        return [_of_study(analysis, rulings)]
    if any(is_untold(verdict) for one in rulings for verdict in one.verdicts):
        return [Finding(one.element, one.sentence) for one in _fragile_results(analysis, seat_names)]
    return []


def _fragile_first(analysis: Analysis) -> list[str]:
    """Order the results so that a verdict that does not survive is never left behind the picker by one that does."""
    return list(dict.fromkeys([*(one.element.id for one in _fragile_results(analysis, {})), *_varied_ids(analysis)]))


def _is_whole_verdict(analysis: Analysis, id: str) -> bool:
    """Tell whether one result's verdict is the study's, since nothing else is judged or left out."""
    return analysis.results["verdict"]["complete"] and list(analysis.results["judged"]) == [id]


def first_finding(analysis: Analysis) -> Finding | None:
    """Say what the variations do to the study's verdict, or else to the result that is shown first."""
    ids, rulings = _fragile_first(analysis), _rulings(analysis, {})
    if any(one.words for one in rulings[1:]) and not (ids and _is_whole_verdict(analysis, ids[0])):
        return _of_study(analysis, rulings)
    return Finding(analysis.element(ids[0]), _varied(analysis, ids[0], {}).sentence) if ids else None


@section("Does the answer survive?", question="Can I trust it?", only=("page", "report", "charts"))
def survival(view: View) -> Iterator[Part]:
    analysis, chosen = view.analysis, view.picked.get("varied", "")
    ids, rulings = _fragile_first(analysis), _rulings(analysis, view.seat_names)
    if not ids and not rulings:
        return
    shown = [_varied(analysis, id, view.seat_names) for id in ([chosen] if chosen in ids else ids[:_MOST_SHOWN])]
    hidden = 0 if chosen in ids else len(ids) - len(shown)
    if any(_is_whole_verdict(analysis, one.element.id) for one in shown):
        rulings = []
    if view.is_page:
        opening = (
            "The study is analysed again with one thing changed at a time: the weights, the pooling rule, the score, "
            "or one expert left out."
        )
        parts: list[Part] = [Paragraph(opening, "note")]
        if rulings:
            is_fragile = bool(_other_rulings(rulings))
            table = _ruling_listing(view, rulings)
            fold = Box(
                "open fold" if is_fragile else "fold", "The verdict in each variation", [table], "verdicts-varied"
            )
            finding = Paragraph(_ruling_sentence(rulings), "warning" if is_fragile else "body")
            parts.append(Box("divided", "The study's verdict", [finding, fold]))
        if len(ids) > _MOST_SHOWN:
            choices = [("", "The first results in focus"), *options(map(analysis.element, ids[:_MOST_CHOICES]))]
            parts.append(picker("survival", Select("varied", "Show the variations of", choices, chosen)))
        parts += [_on_page(analysis, one, place) for place, one in enumerate(shown, 1)]
        parts.append(Paragraph(in_export(hidden, "the list above and in Export"), "note"))
        yield Box("card", "Does the answer survive?", parts, "survival")
        return
    more_fragile = len(_fragile_results(analysis, {})[_MOST_SHOWN:])
    yield Paragraph(
        sentences(
            "The study was computed again with one choice changed at a time: how the experts are weighed, how "
            "their answers are pooled and scored, and who is on the panel.",
            left_out(hidden, "result"),
            more_fragile and f"The verdict changes for {more_fragile:,} of those.",
        )
    )
    if rulings:
        yield Subheading("The study's verdict")
        yield Paragraph(_ruling_sentence(rulings))
        yield from [_ruling_listing(view, rulings)] if _other_rulings(rulings) else []
    for one in shown:
        yield from (Subheading(titled(one.element)), Paragraph(one.sentence), _in_report(analysis, one), _chart(one))


def _ruling_listing(view: View, rulings: list[Ruling]) -> Listing[Ruling]:
    def verdict(one: Ruling) -> Text:
        marks = (overall_badges(own) or "Cannot be told" for own in one.verdicts)
        return spaced(*marks, by=" or ") or "Cannot be computed"

    def setter(one: Ruling) -> list[Span | None]:
        """A narrow screen has no room for a third column."""
        is_news = one is rulings[0] or (one.words, one.setter) != (rulings[0].words, rulings[0].setter)
        return [under(f"Set by {one.setter}")] if view.is_page and one.setter and is_news else []

    fields: list[Field[Ruling]] = [
        Field("Variation", lambda one: clipped(capitalised(one.variation.words), 120), share=3),
        Field("Verdict", verdict, setter, share=2.5),
        Field(
            "Set by",
            lambda one: one.setter or None,
            shown=not view.is_page and any(one.setter for one in rulings),
            share=3,
        ),
    ]
    note = f"Judged by {DECIDING_NAMES[view.analysis.rule.judge_by]}, over every result, in focus or not."
    if view.is_report and len(rulings) > _MOST_IN_REPORT:
        rulings = [rulings[0], *sorted(rulings[1:], key=lambda one: one.words == rulings[0].words)]
    caption = view.pick("The study's verdict in each variation", page="")
    return Listing(
        caption, fields, rulings, note, most=view.pick(None, report=_MOST_IN_REPORT), noun="variation", look=""
    )


def _on_page(analysis: Analysis, varied: Varied, place: int) -> Box:
    element, rows, drawing = varied.element, varied.rows, varied.drawing

    def variation(one: Variation) -> Text:
        link = None if one is varied.own else trace(id=element.id, of="variation", variation=rows.index(one))
        over = under(f"The range over {one.count} variations") if one.count > 1 and one.values else None
        return spaced(Span(capitalised(one.words), link=link), *map(badge, one.verdicts), over)

    def leader(one: Variation) -> str:
        if one is not varied.own and not one.leader_changes:
            return "May change" if one.leader_may_change else _AS_ANALYSED.capitalize()
        return analysis.name_of(one.leader) if one.leader else "Changes in at least one" if one.count > 1 else "Changes"

    def leader_look(one: Variation) -> str:
        return "cause strong" if one.leader_changes else "cause" if one is varied.own else "cause quiet"

    def look(figure: Figure, one: Variation) -> str:
        return "wrapping " * (one.count > 1) + "strong" * varied.is_bold(one, figure)

    fields: list[Field[Variation]] = [
        Field("Variation", variation),
        Number("Point", lambda one: varied.figures(one, "point"), look=partial(look, "point")),
        Number("Fuzzy value", lambda one: varied.figures(one, "fuzzy"), look=partial(look, "fuzzy"), label="Fuzzy"),
        Field("Leading cause", leader, shown=bool(varied.own.leader), look=leader_look, label="Leading cause"),
    ]
    table = Listing(
        "",
        fields,
        rows,
        _unshown_ground(analysis, varied),
        strips=drawing,
        look="ranges variations summed",
        instead=lambda one: "" if one.values else f"Cannot be computed. {one.reason}",
    )
    summary = phrase("Each variation", Span(f" of {element.name}", "unseen"))
    fold = Box("open fold" if place == 1 else "fold", summary, [Legend(drawing), table], f"variations-{place}")
    finding = Paragraph(varied.sentence, "warning" if varied.is_fragile else "body")
    return Box("divided", spaced(name(element), Span(f"· {varied.unit}", "muted")), [finding, fold])


def _unshown_ground(analysis: Analysis, varied: Varied) -> str:
    """Say so where a verdict rests on neither of the figures beside it."""
    if not any(one.verdicts and not one.deciding and one.count == 1 for one in varied.rows):
        return ""
    if analysis.rule.judge_by == "worst":
        return f"The verdicts go by {DECIDING_NAMES['worst']}, which is not shown here."
    return "Where no figure is in bold, the timeline sets the verdict." if analysis.file.timeline else ""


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
        return Span(_AS_ANALYSED.capitalize(), "muted") if one.values else None

    def figures(figure: Figure, one: Variation) -> Cell:
        if not one.values:
            return "Not computable" if figure == "point" else None
        return Span(varied.figures(one, figure), "strong" if one.deciding == figure else "plain")

    fields: list[Field[Variation]] = [
        Field("Variation", lambda one: clipped(capitalised(one.words), 120), share=3),
        Number("Point", partial(figures, "point"), share=1.5),
        Number("Fuzzy value", partial(figures, "fuzzy"), share=1.5),
        Field("Verdict", verdicts, shown=bool(varied.own.verdicts), share=1.5),
        Field("Leading cause", leader, shown=bool(varied.own.leader), share=3),
    ]
    caption = f"Variations of {clipped(varied.element.name, 100)} ({clipped(varied.unit, 40)})"
    return Listing(
        caption, fields, varied.rows, _unshown_ground(analysis, varied), most=_MOST_IN_REPORT, noun="variation"
    )


def _chart(varied: Varied) -> Chart:
    element, rows = varied.element, []
    for one in varied.rows:
        note = " or ".join(one.verdicts).capitalize() if one.values else "Cannot be computed"
        rows.append(Row(capitalised(one.words), [varied.figures(one, figure) for figure in FIGURES], note))
    caption = f"{element.name}: the result under each variation."
    return Chart(f"variations-{element.id}", caption, varied.drawing, ["Point", "Fuzzy value"], rows)


@section(
    only=("terminal", "data"),
    table="variations",
    columns="id label kind value point fuzzy unit verdict leaders reason judged overall complete",
    is_offered=lambda results: results.get("robustness"),
)
def variations(view: View) -> Iterator[Part]:
    if robustness := view.results.get("robustness"):
        for id in robustness["results"]:
            yield from _as_stored(view, robustness, id)
        if view.is_terminal and (rulings := _rulings(view.analysis, {})):
            yield _ruling_listing(view, rulings)


def _as_stored(view: View, robustness: Robustness, id: str) -> Iterator[Part]:
    """List a result's variations by their kinds and the experts' codes."""
    about = {"id": id, "label": view.analysis.element(id).label, "unit": unit_of(view.analysis, id)}

    def words(one: VariationResults) -> str:
        return {"base": "as analysed", "without": f"without {one['value']}"}.get(
            one["kind"], "{value} {kind}".format(**one)
        )

    def figure(key: Figure, one: VariationResults) -> float | None:
        return one["figures"][id][key] if one["figures"] else None

    def cells(one: VariationResults) -> dict[str, object]:
        """`verdict` is the worse of the two figures' against the limits. The others go by the study's rule."""
        by_limits = one["figures"][id].get("verdict") if one["figures"] else None
        return {
            **about,
            "kind": one["kind"],
            "value": one["value"] or None,
            "reason": one.get("reason"),
            "verdict": worst(by_limits[key] for key in FIGURES) if by_limits else None,
            "judged": one["judged"].get(id),
            **one["verdict"],
        }

    def leaders(one: VariationResults) -> str | None:
        if not one["figures"]:
            return None if view.is_data else one["reason"]
        return view.pick(", ", data=" ").join(one["figures"][id]["leaders"])

    fields: list[Field[VariationResults]] = [
        Field("Variation", words),
        *(
            Number(key.capitalize(), partial(figure, key), key=key, limits=lambda _: view.analysis.thresholds(id))
            for key in FIGURES
        ),
        Field("Verdict", lambda one: one["judged"].get(id)),
        Field("Leading causes", leaders, key="leaders"),
    ]
    own, judged_now = view.results["verdict"], view.results["judged"]
    base = VariationResults(kind="base", value="", figures=robustness["base"], verdict=own, judged=judged_now)
    rows = [base, *robustness["variations"]]
    yield Listing(f"Variations of {id}", fields, rows, data=cells)
    if ranges := robustness.get("without_one", {}).get(id):
        judged, overall = ranges["verdicts"] or [""], robustness.get("without_one_overall") or [None]
        [pooled] = _pooled(view.analysis, id, is_tied=False)
        ends = [
            {
                "value": value,
                "point": ranges["point"][end],
                "fuzzy": ranges["fuzzy"][end],
                "verdict": judged[end] or None,
                "judged": pooled.verdicts[end] if pooled.verdicts else None,
                "overall": overall[end],
                "complete": own["complete"],
            }
            for end, value in ((0, "least"), (-1, "greatest"))
        ]
        yield Listing("", (), ends, data=lambda end: {**about, **end, "kind": "without-one"})


def _other_verdicts(own: Variation, variations: list[Variation]) -> list[str]:
    met = {verdict for one in variations for verdict in one.verdicts}
    return sorted(met - set(own.verdicts), key=gravity) if own.verdicts else []


def _among(variations: list[Variation], which: str) -> str:
    count = sum(one.count for one in variations)
    return {1: "the one variation", 2: "both variations"}.get(count, f"all {count} variations") + which


def sentence(own: Variation, variations: list[Variation], *, fuzzy_first: bool) -> str:
    """Say what the variations do to a result's verdict, or else to its figure, and to its leading cause."""
    computed = [one for one in variations if one.values]
    failed = [one for one in variations if not one.values]
    if not computed:
        return "No variation can be computed."
    among = _among(computed, " that can be computed" * bool(failed))
    if others := _other_verdicts(own, computed):
        changes = (f"{verdict} {_when(one for one in computed if verdict in one.verdicts)}" for verdict in others)
        said = f"{own.verdicts[0].capitalize()} as analysed, but {', and '.join(changes)}"
    elif own.verdicts and all(one.verdicts for one in computed):
        said = f"{own.verdicts[0].capitalize()} in {among}"
    else:
        said = _movement(own, computed, among, fuzzy_first=fuzzy_first)
    if changed := [one for one in computed if one.leader_changes]:
        said += f"; the leading cause changes {_when(changed)}"
    elif unsure := [one for one in computed if one.leader_may_change]:
        said += f"; the leading cause may change {_when(unsure)}"
    elif own.leader:
        said += "; the leading cause stays the same"
    return f"{said}. It cannot be computed {_when(failed)}." if failed else f"{said}."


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
    parts = [
        _SOME_EXPERT if one.count > 1 and one.words == _ONE_LEFT_OUT else one.words for one in given if not one.expert
    ]
    experts = [one.expert for one in given if one.expert]
    if len(experts) > _MOST_NAMED:
        parts.append(f"without any one of {len(experts)} experts")
    elif experts:
        parts.append(f"without {listed(experts, 'or')}")
    return listed(parts, "or")


def _range(span: Ends | None, limits: Collection[float] = ()) -> str:
    return " to ".join(dict.fromkeys(number(end, limits=limits) for end in span or ()))
