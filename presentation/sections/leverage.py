"""Ask where it matters: the rated events by how far the experts' answers move a result."""

from collections.abc import Iterator
from dataclasses import replace

from engine.evaluation.ranking import ranks
from engine.notation import counted, figure, plural
from engine.results import Swing
from presentation.blocks import (
    Box,
    Field,
    Legend,
    Listing,
    Named,
    Number,
    Paragraph,
    Part,
    Rank,
    Select,
    Special,
    Subheading,
    options,
    picker,
)
from presentation.charts import strips
from presentation.charts.chart import Chart, Row
from presentation.sections import View, section
from presentation.spans import Link, trace
from presentation.values import is_split, leading_figure, leads_with_fuzzy, unit_of
from presentation.words import SPLIT_PANEL, clipped, in_export, left_out, number, sentences, with_unit

_MOST_ROWS, _MOST_IN_TERMINAL, _TICKED = 15, 10, 5
_ENDS = ("At the lowest", "At the highest")


@section(
    "Does the answer survive?",
    question="Can I trust it?",
    table="leverage",
    columns="result rank event label low high swing unit",
    is_offered=lambda results: results.get("leverage"),
)
def leverage(view: View) -> Iterator[Part]:
    """Rank the events for one result. Pooled results have only the ranks, since the ends are single answers."""
    analysis, every = view.analysis, view.results.get("leverage") or {}
    if view.is_terminal or view.is_data:
        for id, swings in every.items():
            caption = f"How far the answers given move {id}"
            yield replace(_listing(view, id, _ranked(swings)), caption=caption, most=_MOST_IN_TERMINAL)
        return
    if not (ids := [id for id, swings in every.items() if swings and id in analysis.by_id]):
        return
    id, is_pooled = view.picked.get("moved", ""), view.results.get("pooled", False)
    id = id if id in ids else ids[0]
    moving = [one for one in _ranked(every[id]) if is_pooled or one["swing"] > 0]
    rows, hidden, unmoving = moving[:_MOST_ROWS], len(moving[_MOST_ROWS:]), len(every[id]) - len(moving)
    subject, which = analysis.name_of(id), "fuzzy value" if leads_with_fuzzy(analysis, id) else "point"
    own, unit, listing = leading_figure(analysis, id), unit_of(analysis, id), _listing(view, id, rows)
    limits = analysis.thresholds(id)
    analysed = with_unit(number(own, limits=limits), unit)
    drawing = None if is_pooled else strips.swings([(one["low"], one["high"]) for one in rows], own, unit)
    if view.is_page:
        choice = Select("moved", "Rank the rated events for", options(map(analysis.element, ids)), id)
        parts: list[Part] = [picker("leverage", choice)] if len(ids) > 1 else []
        if not rows:
            parts.append(Paragraph(f"No difference between the experts' answers moves the {which} of {subject}."))
        else:
            opening = sentences(
                f"How far the {which} of {subject}, {analysed}, moves when one event goes from the "
                "lowest answer given to the highest. Those at the top are most worth asking again.",
                is_pooled and "Only the order is shown, since the figures would reveal single answers.",
            )
            still = f"{counted(unmoving, 'other rated event')} under it {plural(unmoving, 'does', 'do')} not move it."
            note = sentences(in_export(hidden), unmoving and still)
            parts += [Paragraph(opening, "note"), *([Legend(drawing)] if drawing else [])]
            parts.append(replace(listing, note=note, strips=drawing, look="ranges" if drawing else ""))
            parts += [Special("studies/results/ask_again.html", {"event": None})] * view.may_ask_again
        yield Box("card", "Ask where it matters", parts, "leverage")
    elif rows:
        note = sentences(
            "Each event in turn takes the lowest and the highest answer given, as if the whole panel had given it.",
            f"As analysed, the {which} is {analysed}.",
            unmoving and f"No answer moves it for {counted(unmoving, 'other event')}.",
            left_out(hidden, "event"),
        )
        yield Subheading("Where another answer would matter most")
        yield replace(
            listing, caption=f"The rated events by how far their answers move {clipped(subject, 100)}", note=note
        )
        if drawing:
            lines = [
                Row(analysis.element(one["event"]), [figure(end, limits=limits) for end in (one["low"], one["high"])])
                for one in rows
            ]
            caption = f"{subject}: how far the experts' answers on each event move its {which}."
            yield Chart(f"leverage-{id}", caption, drawing, _ENDS, lines, hidden)


def _ranked(swings: list[Swing]) -> list[Swing]:
    if all("rank" in one for one in swings):
        return swings
    return [{**one, "rank": rank} for one, rank in zip(swings, ranks(one["swing"] for one in swings), strict=True)]


def _listing(view: View, id: str, rows: list[Swing]) -> Listing[Swing]:
    analysis, has_ends = view.analysis, not view.results.get("pooled")
    low, high = view.pick(_ENDS, report=("With the lowest answer", "With the highest answer"))

    def limits(_: Swing) -> list[float]:
        return analysis.thresholds(id)

    def working(one: Swing) -> Link:
        return trace(id=id, of="leverage", event=one["event"])

    def tick_box(one: Swing) -> Special:
        context = {"event": analysis.element(one["event"]), "ticked": one in rows[:_TICKED]}
        return Special("studies/results/ask_again.html", context)

    fields: list[Field[Swing]] = [
        Rank("Rank", lambda one: one["rank"], key="rank", share=0.7),
        Named(
            view.pick("Event", page="Event, by rank"),
            lambda one: analysis.element(one["event"]),
            lambda one: [view.is_page and is_split(analysis, one["event"]) and SPLIT_PANEL],
            key="event",
            share=5,
        ),
        Number(low, lambda one: one.get("low"), key="low", shown=has_ends, share=1.8, label="Lowest", limits=limits),
        Number(
            high, lambda one: one.get("high"), key="high", shown=has_ends, share=1.8, label="Highest", limits=limits
        ),
        Number(
            "Swing",
            lambda one: one.get("swing"),
            key="swing",
            shown=has_ends and not view.is_report,
            look="strong",
            link=working,
        ),
        Number("Ask again", tick_box, shown=has_ends and view.may_ask_again, look="ask"),
    ]
    return Listing("", fields, rows, data=lambda _: {"result": id, "unit": unit_of(analysis, id)})
