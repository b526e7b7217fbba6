"""The panel behind the results: its weights, where it differs or is split, and its belief masses.

A conflict of interest is for leads alone, so no section has it.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Literal

from engine.judgement.weights import CONSISTENT_UP_TO
from engine.notation import figure, plural
from engine.study.schema import Expert
from presentation.analysis import Analysis
from presentation.blocks import Box, Cell, Field, Items, Listing, Named, Number, Paragraph, Part
from presentation.charts import strips
from presentation.charts.chart import Chart, Row
from presentation.deciding import Lead, lead, own_standing, with_equal_weights
from presentation.sections import View, section
from presentation.spans import Piece, Span, name, phrase, spaced, trace
from presentation.values import bar_chart, focus_ids, is_split, unit_of
from presentation.words import CANDIDATE, SPLIT_PANEL, badge, fine_percent, in_export, number, sentences, under

_MOST_EXPERTS, _MOST_DISPUTED, _MOST_SPLIT, _MOST_COMPARED, _MOST_BELIEFS = 60, 15, 30, 4, 30
_DIFFERING = "Where the experts differ most"
_Weighed = Literal["score", "calibration", "information", "weight"]
_Mass = Literal["belief", "plausibility", "conflict"]
_MASSES: tuple[_Mass, ...] = ("belief", "plausibility", "conflict")
_COMBINATIONS = {
    "average": "Each end is the average of the experts' own. Conflict is the widest gap between two experts' "
    "intervals, and 0 if they all overlap.",
    "yager": "Conflict is how far they contradict each other: Yager's rule counts it as not knowing.",
    "dempster": "Conflict is how far they contradict each other: Dempster's rule sets it aside, so a narrow interval "
    "can hide a dispute.",
}
_WEIGHTINGS = {
    "profile": "By the sum of scores for title, years and education.",
    "pairwise": "From comparisons in pairs. Their consistency ratio is {:z.3f}; above 0.1 they contradict each other.",
    "calibration": "By answers to questions whose true values are known: calibration times information. Calibration, "
    "from 0 to 1, is how well an expert's ranges caught the true values; information is how narrow they were.",
    "given": "As given by the lead.",
    "equal": "All experts weigh the same.",
}


@section(
    "The panel",
    question="Can I trust it?",
    table="experts",
    columns="id weight score calibration information",
    is_offered=lambda results: not results.get("pooled"),
)
def panel(view: View) -> Iterator[Part]:
    if view.is_page:
        yield from _on_page(view)
        return
    if view.file.experts and not view.results.get("pooled"):
        yield _experts(view)
        yield from _consistency(view)
        if view.is_paper and len(view.file.experts) > 1:
            weights = ((one.id, view.results["experts"][one.id]["weight"]) for one in view.file.experts)
            bars = [(_seat(view, code), 100 * weight, fine_percent(weight)) for code, weight in weights]
            yield bar_chart("weights", "The panel's weights.", "Weight, %", "Weight", bars)
    if view.is_paper:
        every = [
            (view.analysis.element(id), 100 * (1 - one), fine_percent(1 - one)) for id, one in _disputed(view).items()
        ]
        first, axis = every[:_MOST_DISPUTED], "Mean distance between two experts' ratings, % of the scale"
        yield bar_chart("disagreement", _DIFFERING + ".", axis, "Distance", first, len(every) - len(first))


def _seat(view: View, code: str) -> str:
    return view.seat_names.get(code, code)


def _experts(view: View) -> Listing[Expert]:
    weights, first = view.results["experts"], view.file.experts[:_MOST_EXPERTS]

    def value(key: _Weighed, expert: Expert) -> Cell:
        found = weights[expert.id].get(key)
        return f"{found or 0:g}" if key == "score" and view.is_report else found

    def reliability(expert: Expert) -> str:
        return f"{1 if expert.reliability is None else expert.reliability:g}"

    keys: tuple[_Weighed, ...] = ("score", "calibration", "information", "weight")
    has_profiles, has_reliability = any(map(_background, first)), any(one.reliability is not None for one in first)
    fields: list[Field[Expert]] = [
        Field(view.pick("Expert", terminal="Id"), lambda one: _seat(view, one.id), key="id", share=2.5),
        Field("Background", lambda one: _background(one) or None, shown=view.is_report and has_profiles, share=4),
        *(
            Number(key.capitalize(), partial(value, key), key=key, shown=any(key in weights[one.id] for one in first))
            for key in view.pick(keys, terminal=("weight", "calibration", "information"))
        ),
        Number("Reliability", reliability, shown=view.is_report and has_reliability),
    ]
    caption, most = (
        view.pick("The experts and their weights", terminal="Experts"),
        _MOST_EXPERTS if view.is_report else None,
    )
    return Listing(caption, fields, view.file.experts, most=most, noun="expert")


def _background(expert: Expert, space: str = " ") -> str:
    years = "" if expert.years is None else f"{expert.years:g}{space}{plural(expert.years, 'year')}"
    return ", ".join(filter(None, [expert.title, years, expert.education]))


def _ratio(value: float) -> str:
    return f"{round(value, 1):g} to 1" if value >= 1 else f"1 to {round(1 / value, 1):g}"


def _consistency(view: View) -> Iterator[Part]:
    """Say how far the experts' comparisons in pairs contradict each other, and which pair does most."""
    ratio, pair = view.results["weighting"].get("consistency_ratio"), view.results["weighting"].get("worst_pair")
    if ratio is None:
        return
    names = [_seat(view, code) for code in pair["experts"]] if pair else []
    if view.is_report:
        said = f"The comparisons have a consistency ratio of {ratio:.2f}"
        if ratio <= CONSISTENT_UP_TO:
            yield Paragraph(f"{said}, which is within {CONSISTENT_UP_TO}.")
            return
        least = pair and (
            f"The one that fits least is {' over '.join(names)}: it is given as {_ratio(pair['given'])}, where the "
            f"others imply {_ratio(pair['suggested'])}."
        )
        yield Paragraph(sentences(f"{said}, so they contradict each other.", least))
    elif pair and view.is_page:
        said = sentences(
            f"The pair that most hurts the ratio is {' against '.join(names)}, given as {_ratio(pair['given'])}. "
            f"The other comparisons suggest {_ratio(pair['suggested'])}, which would make the ratio "
            f"{pair['ratio_without']:z.3f}.",
            len(view.file.experts) == 3 and "Among three experts, changing either other pair would do as well.",
        )
        yield Paragraph(said, "warning" if ratio > CONSISTENT_UP_TO else "note")
    elif pair:
        plain = partial(figure, plain=True)
        yield Paragraph(
            f"The comparisons' consistency ratio is {plain(ratio)}. With {' over '.join(names)} at "
            f"{plain(pair['suggested'])} in place of {plain(pair['given'])}, it would be "
            f"{plain(pair['ratio_without'])}."
        )


def _rated_ids(view: View) -> list[str]:
    return [event.id for event in view.file.events if event.ratings is not None]


def _disputed(view: View) -> dict[str, float]:
    """Give the agreement on each event that several experts rated: the split ones first, and then the least."""
    events = view.results["events"]
    known = {id: agreement for id in _rated_ids(view) if (agreement := events[id].get("agreement")) is not None}
    return dict(sorted(known.items(), key=lambda one: (not is_split(view.analysis, one[0]), one[1])))


@section("The panel", only=("report",))
def agreement(view: View) -> Iterator[Part]:
    yield _agreement(view, _disputed(view))


def _agreement(view: View, disputed: dict[str, float]) -> Listing[str]:
    analysis, is_page = view.analysis, view.is_page

    def split(id: str) -> Cell:
        return Span("Split", "strong", "warn") if is_split(analysis, id) else "Not split"

    def beside(id: str) -> list[Piece]:
        return [is_page and is_split(analysis, id) and SPLIT_PANEL, id in view.file.candidates and under(CANDIDATE)]

    fields: list[Field[str]] = [
        Named("Event", analysis.element, beside, share=6),
        Number("Distance", lambda id: fine_percent(1 - disputed[id]), shown=is_page),
        Number("Agreement", disputed.get, shown=not is_page),
        Field("Panel", split, shown=not is_page, share=1.2),
    ]
    return Listing(
        view.say(report=_DIFFERING),
        fields,
        disputed,
        view.say(report="Agreement is the mean similarity of all pairs of ratings, and 1 where all are the same."),
        most=_MOST_DISPUTED,
        noun="event",
        strips=strips.bars([1 - one for one in disputed.values()][:_MOST_DISPUTED], up_to=1) if is_page else None,
    )


def _on_page(view: View) -> Iterator[Part]:
    if not (rated := _rated_ids(view)):
        return
    if split := [id for id in rated if is_split(view.analysis, id)]:
        warning = (
            f"On {plural(len(split), 'this event', 'these events')} the answers fall into camps far apart. The pooled "
            "value lies between them, and is not what the experts agree on."
        )
        names = Items([name(view.analysis.element(id)) for id in split[:_MOST_SPLIT]])
        parts: list[Part] = [
            Paragraph(warning, "warning"),
            names,
            Paragraph(in_export(len(split) - _MOST_SPLIT), "note"),
        ]
        yield Box("card", "Where the panel is split", parts, "split")
    cards = [Box("card", "The panel's weights", _weights(view, rated), "weights")]
    if disputed := _disputed(view):
        hint = (
            "The mean distance between two experts' ratings, as a part of the whole scale. Agreement is 100% less this."
        )
        cards.append(Box("card", _DIFFERING, [Paragraph(hint, "note"), _agreement(view, disputed)]))
    yield Box("columns", "", cards)


def _weights(view: View, rated: list[str]) -> Iterator[Part]:
    if view.results.get("pooled"):
        yield Paragraph("Only leads see them, since a weight can identify a person.", "note")
    else:
        weighting, weights = view.results["weighting"], view.results["experts"]
        how = _WEIGHTINGS[weighting["method"]].format(weighting.get("consistency_ratio", 0))
        yield Paragraph(phrase(f"{how} See ", Span("how they came about", link=trace(of="weights")), "."), "note")
        yield from _consistency(view)
        sharing = {expert for id in rated for expert in view.results["events"][id]["shares"]}
        sharing |= {expert for event in view.file.events for expert in event.masses or ()}

        def beside(expert: Expert) -> Iterator[Piece]:
            own = weights[expert.id]
            if weighting["method"] == "profile" and "score" in own:
                scored = _background(expert, space="\u00a0")
                yield under(f"Scored as {scored}:\u00a0{own['score']:.12g}")
            if weighting["method"] == "calibration":
                yield under(f"Calibration {number(own['calibration'])} · information {number(own['information'])}")
            yield expert.id not in sharing and under("Has no share in these results")

        fields: list[Field[Expert]] = [
            Field("Expert", lambda one: _seat(view, one.id), beside),
            Number("Weight", lambda one: fine_percent(weights[one.id]["weight"])),
        ]
        yield Listing(
            "", fields, view.file.experts, strips=strips.bars([weights[one.id]["weight"] for one in view.file.experts])
        )
    if compared := beside_equal_weights(view.analysis, focus_ids(view.analysis)[:_MOST_COMPARED]):
        hint = Paragraph("Weights can be a weak guide to accuracy, so report both.", "note")
        yield Box("divided", "Beside equal weights", [hint, *compared])


def beside_equal_weights(analysis: Analysis, ids: Iterable[str]) -> list[Part]:
    """Set these results' leading figures beside those with equal weights, where weights enter at all."""
    equal = {id: found for id in ids if (found := with_equal_weights(analysis, id))}

    def result(id: str) -> Cell:
        return spaced(analysis.name_of(id), (unit := unit_of(analysis, id)) and Span(unit, "muted"))

    def judged(id: str, shown: Lead, verdict: str | None, ground: str = "") -> Cell:
        is_plain = shown.which == lead(analysis, id).which == analysis.file.method.headline and not equal[id].unseen
        value = number(shown.value, limits=analysis.thresholds(id))
        return spaced(value, not is_plain and Span(shown.name, "muted"), badge(verdict), under(ground))

    def weighted(id: str) -> Cell:
        """Give the same figure as equal weights have, and below it the one that decided, if that is another."""
        own, other, verdict = lead(analysis, id), equal[id].lead, analysis.results["judged"].get(id)
        if not other or other.which == own.which:
            return judged(id, own, verdict)
        like = Lead(other.which, own_standing(analysis, id).figures[other.which])
        ground = f"by the {own.name}, {number(own.value, limits=analysis.thresholds(id))}"
        return judged(id, like, verdict, ground if verdict else "")

    def unweighted(id: str) -> Cell:
        own, verdict, unseen = equal[id]
        return judged(id, own, verdict, unseen) if own else "Cannot be computed"

    fields: list[Field[str]] = [
        Field("Result", result),
        Number("As weighted", weighted, look="wrapping"),
        Number("With equal weights", unweighted, look="wrapping"),
    ]
    return [Listing("", fields, equal)] if equal else []


@section("The panel", question="Can I trust it?")
def beliefs(view: View) -> Iterator[Part]:
    """List the events that are judged by belief masses, for readers those with most conflict first."""
    events, rule = view.results["events"], view.file.method.combination
    if not (ids := [id for id, result in events.items() if "belief" in result]):
        return

    def mass(key: _Mass, id: str) -> float | None:
        # Pooled results withhold the conflict of an average.
        return events[id].get(key)

    def beside(id: str) -> list[Piece]:
        has_records = bool(getattr(view.analysis.element(id), "records", None))
        return [has_records and under("Before its records"), id in view.file.candidates and under(CANDIDATE)]

    fields: list[Field[str]] = [Named("Event, most conflict first", view.analysis.element, beside)]
    fields += [Number(key.capitalize(), partial(mass, key), key=key) for key in _MASSES]
    if view.is_terminal:
        how = "averaged" if rule == "average" else f"by {rule.capitalize()}'s rule"
        yield Listing(f"Belief masses, {how}", fields, ids)
        return
    ids.sort(key=lambda id: -(mass("conflict", id) or 0))
    first = ids[:_MOST_BELIEFS]
    drawing = strips.beliefs([(events[id]["belief"], events[id]["plausibility"]) for id in first])
    if view.is_paper:
        rows = [Row(view.analysis.element(id), [figure(mass(key, id)) for key in _MASSES]) for id in first]
        caption, heads = "Belief and plausibility, most conflict first.", [key.capitalize() for key in _MASSES]
        yield Chart("beliefs", caption, drawing, heads, rows, len(ids) - len(first))
        return
    hint = (
        "Belief is what speaks for an event, and plausibility is all that does not speak against it. The interval "
        "between them is what the experts do not know; its middle goes into the point. " + _COMBINATIONS[rule]
    )
    listing = Listing("", fields, ids, most=_MOST_BELIEFS, strips=drawing, hook="masses")
    yield Box("card", "Belief and plausibility", [Paragraph(hint, "note"), listing], "beliefs")
