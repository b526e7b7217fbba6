"""Whether the answer survives other choices about the panel: the verdict and the results under each variation."""

from collections.abc import Iterator
from functools import partial

from engine.results import FIGURES
from engine.results.rule import JudgedFigure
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
from presentation.charts.chart import Chart, Row
from presentation.sections import View, section
from presentation.sections.survival_findings import (
    Varied,
    fragile_first,
    fragile_results,
    is_whole_verdict,
    varied_result,
)
from presentation.sections.variation_figures import AS_ANALYSED, MOST_IN_REPORT, Variation
from presentation.sections.variation_plans import plan_changes, plan_listing, plan_sentence, recommendings_of
from presentation.sections.variation_verdicts import other_rulings, ruling_listing, ruling_sentence, rulings_of
from presentation.spans import Span, Text, name, phrase, spaced, trace
from presentation.words import (
    FIGURE_NAMES,
    badge,
    capitalised,
    clipped,
    in_export,
    left_out,
    sentences,
    titled,
    under,
)

_MOST_SHOWN, _MOST_CHOICES = 4, 300
_SHORT_NAMES = {"fuzzy": "Fuzzy", "worst": "Top"}


@section("Does the answer survive?", question="Can I trust it?", only=("page", "report", "charts"))
def survival(view: View) -> Iterator[Part]:
    analysis, chosen = view.analysis, view.picked.get("varied", "")
    ids, rulings = fragile_first(analysis), rulings_of(analysis, view.seat_names)
    plans = recommendings_of(analysis, view.seat_names)
    if not ids and not rulings and not plans:
        return
    shown = [varied_result(analysis, id, view.seat_names) for id in ([chosen] if chosen in ids else ids[:_MOST_SHOWN])]
    hidden = 0 if chosen in ids else len(ids) - len(shown)
    if any(is_whole_verdict(analysis, one.element.id) for one in shown):
        rulings = []
    if view.is_page:
        opening = (
            "The study is analysed again with one thing changed at a time: the weights, the pooling rule, the score, "
            "or one expert left out."
        )
        parts: list[Part] = [Paragraph(opening, "note")]
        if rulings:
            is_fragile = bool(other_rulings(rulings))
            table = ruling_listing(view, rulings)
            fold = Box(
                "open fold" if is_fragile else "fold", "The verdict in each variation", [table], "verdicts-varied"
            )
            finding = Paragraph(ruling_sentence(rulings), "warning" if is_fragile else "body")
            parts.append(Box("divided", "The study's verdict", [finding, fold]))
        if plans:
            fold = Box("fold", "The plan in each variation", [plan_listing(view, plans)], "plans-varied")
            finding = Paragraph(plan_sentence(analysis, plans), "warning" if plan_changes(plans) else "body")
            parts.append(Box("divided", "The recommended plan", [finding, fold]))
        if len(ids) > _MOST_SHOWN:
            choices = [("", "The first results in focus"), *options(map(analysis.element, ids[:_MOST_CHOICES]))]
            parts.append(picker("survival", Select("varied", "Show the variations of", choices, chosen)))
        parts += [_on_page(analysis, one, place) for place, one in enumerate(shown, 1)]
        parts.append(Paragraph(in_export(hidden, "the list above and in Export"), "note"))
        yield Box("card", "Does the answer survive?", parts, "survival")
        return
    more_fragile = len(fragile_results(analysis, {})[_MOST_SHOWN:])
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
        yield Paragraph(ruling_sentence(rulings))
        yield from [ruling_listing(view, rulings)] if other_rulings(rulings) else []
    if plans:
        yield from (Subheading("The recommended plan"), Paragraph(plan_sentence(analysis, plans)))
        yield from [plan_listing(view, plans)] if plan_changes(plans) else []
    for one in shown:
        yield from (Subheading(titled(one.element)), Paragraph(one.sentence), _in_report(analysis, one), _chart(one))


def _on_page(analysis: Analysis, varied: Varied, place: int) -> Box:
    element, rows, drawing = varied.element, varied.rows, varied.drawing

    def variation(one: Variation) -> Text:
        link = None if one is varied.own else trace(id=element.id, of="variation", variation=rows.index(one))
        over = under(f"The range over {one.count} variations") if one.count > 1 and one.values else None
        return spaced(Span(capitalised(one.words), link=link), *map(badge, one.verdicts), under(one.unseen), over)

    def leader(one: Variation) -> str:
        if one is not varied.own and not one.leader_changes:
            return "May change" if one.leader_may_change else AS_ANALYSED.capitalize()
        return analysis.name_of(one.leader) if one.leader else "Changes in at least one" if one.count > 1 else "Changes"

    def leader_look(one: Variation) -> str:
        return "cause strong" if one.leader_changes else "cause" if one is varied.own else "cause quiet"

    def look(figure: JudgedFigure, one: Variation) -> str:
        return "wrapping " * (one.count > 1) + "strong" * varied.is_bold(one, figure)

    fields: list[Field[Variation]] = [
        Field("Variation", variation),
        *(
            Number(
                capitalised(FIGURE_NAMES[figure]),
                partial(varied.figures, figure=figure),
                look=partial(look, figure),
                label=_SHORT_NAMES.get(figure),
            )
            for figure in varied.columns
        ),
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
        return Span(AS_ANALYSED.capitalize(), "muted") if one.values else None

    def figures(figure: JudgedFigure, one: Variation) -> Cell:
        if not one.values:
            return "Not computable" if figure == "point" else None
        return Span(varied.figures(one, figure), "strong" if one.deciding == figure else "plain")

    fields: list[Field[Variation]] = [
        Field("Variation", lambda one: clipped(capitalised(one.words), 120), share=3),
        *(Number(capitalised(FIGURE_NAMES[one]), partial(figures, one), share=1.5) for one in varied.columns),
        Field("Verdict", verdicts, lambda one: [under(one.unseen)], shown=bool(varied.own.verdicts), share=1.5),
        Field("Leading cause", leader, shown=bool(varied.own.leader), share=3),
    ]
    caption = f"Variations of {clipped(varied.element.name, 100)} ({clipped(varied.unit, 40)})"
    return Listing(caption, fields, varied.rows, most=MOST_IN_REPORT, noun="variation")


def _chart(varied: Varied) -> Chart:
    element, rows = varied.element, []
    for one in varied.rows:
        by = f"by the {FIGURE_NAMES['worst']}" if one.deciding == "worst" else one.unseen
        note = sentences(" or ".join(one.verdicts).capitalize(), by) if one.values else "Cannot be computed"
        rows.append(Row(capitalised(one.words), [varied.figures(one, figure) for figure in FIGURES], note))
    caption = f"{element.name}: the result under each variation."
    return Chart(f"variations-{element.id}", caption, varied.drawing, ["Point", "Fuzzy value"], rows)
