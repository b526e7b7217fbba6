"""Whether the answer survives other choices about the panel, and which answers it turns on."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.text import capfirst

from presentation import words
from presentation.blocks import Block, Column, Paragraph, Span, Subheading, Table, Text
from presentation.words import NOTHING, clipped, counted, left_out, named, number, numbers, sentences, titled
from reports.content.material import Material
from reports.figures.ranges import survival_chart
from studies.dashboard.leverage import leverage
from studies.dashboard.survival import survival

_MOST_VARIATIONS = 30


def blocks(material: Material) -> Iterator[Block]:
    if shown := survival(material.analysis, material.seat_names, ""):
        yield Paragraph(
            sentences(
                "The study was computed again with one choice changed at a time: how the experts are weighed, how "
                "their answers are pooled and scored, and who is on the panel.",
                left_out(shown["hidden"], "result"),
                shown["more_fragile"] and f"The verdict changes for {shown['more_fragile']:,} of those.",
            )
        )
        for one in shown["results"]:
            yield Subheading(titled(one["element"]))
            yield Paragraph(one["sentence"])
            yield _variations(one)
            yield from survival_chart(one)
    moving = leverage(material.analysis, "")
    if moving and moving["rows"]:
        yield Subheading("Where another answer would matter most")
        yield _leverage(moving, is_pooled=material.is_pooled)
        yield from material.charts("survival", only="leverage")


def _variations(shown: Mapping[str, Any]) -> Table:
    rows = shown["rows"][:_MOST_VARIATIONS]
    is_judged, has_leaders = any(one["variation"].verdicts for one in rows), shown["has_leaders"]
    cells: list[list[Text]] = [
        [
            clipped(capfirst(one["variation"].words), 120),
            one["point"] or "Not computable",
            one["fuzzy"] or NOTHING,
            *[_verdicts(one["variation"].verdicts)] * is_judged,
            *[_leader(one, rows[0])] * has_leaders,
        ]
        for one in rows
    ]
    return Table(
        f"Variations of {clipped(shown['element'].name, 100)} ({clipped(shown['unit'], 40)})",
        [
            Column("Variation", 3),
            numbers("Point", 1.5),
            numbers("Fuzzy value", 1.5),
            *[Column("Verdict", 1.5)] * is_judged,
            *[Column("Leading cause", 3)] * has_leaders,
        ],
        cells,
        left_out(len(shown["rows"]) - len(rows), "variation"),
    )


def _leader(row: Mapping[str, Any], as_analysed: Mapping[str, Any]) -> Text:
    if not row["leader"]:
        one = row["variation"]
        if one.leader_changes or one.leader_may_change:
            return "Changes" if one.leader_changes else "May change"
        return Span("The same", "muted") if one.values else NOTHING
    is_repeated = row is not as_analysed and row["leader"] == as_analysed["leader"]
    return Span("The same", "muted") if is_repeated else clipped(row["leader"].name, 100)


def _verdicts(verdicts: tuple[str, ...]) -> Text:
    return (
        " to ".join((verdicts[0], verdicts[-1])).capitalize()
        if verdicts[1:]
        else words.verdict(next(iter(verdicts), None))
    )


def _leverage(shown: Mapping[str, Any], *, is_pooled: bool) -> Table:
    """A pooled run has only the ranks, since the ends are single experts' answers."""
    ends = {} if is_pooled else {"low": "With the lowest answer", "high": "With the highest answer"}
    return Table(
        f"The rated events by how far their answers move {clipped(shown['element'].name, 100)}",
        [numbers("Rank", 0.7), Column("Event", 5), *(numbers(title, 1.8) for title in ends.values())],
        [[str(one["rank"]), named(one["element"]), *(number(one[end]) for end in ends)] for one in shown["rows"]],
        sentences(
            "Each event in turn takes the lowest and the highest answer given, as if the whole panel had given it.",
            f"As analysed, the {shown['figure']} is {words.with_unit(number(shown['own']), shown['unit'])}.",
            shown["unmoving"] and f"No answer moves it for {counted(shown['unmoving'], 'other event')}.",
            left_out(shown["hidden"], "event"),
        ),
    )
