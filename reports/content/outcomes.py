"""How likely each result is, and how it stands against its limits."""

from collections.abc import Iterator

from engine.study.parts import Element
from engine.study.schema import Group
from presentation import words
from presentation.analysis import Analysis
from presentation.blocks import Block, Column, Items, Paragraph, Span, Subheading, Table, Text
from presentation.words import clipped, counted, joined, left_out, named, numbers, sentences
from reports.content.material import Material
from studies.dashboard import verdicts
from studies.dashboard.sections import greatest_first

_MOST_ROWS = 60
_MOST_TREES = 10


def blocks(material: Material) -> Iterator[Block]:
    analysis, file = material.analysis, material.file
    if not analysis.headline_kinds:
        return
    judged = list(_judgements(analysis))
    yield from judged
    if judged:
        yield Subheading("How likely")
    inner = [
        gate
        for gate in file.gates
        if gate.id not in analysis.headline_kinds and (gate.limits or gate.id in file.focus_ids)
    ]
    for title, members in (("Top events", file.top_gates), ("Groups of outcomes", file.groups), ("Other gates", inner)):
        if members:
            yield _table(analysis, title, greatest_first(analysis, members))
    for tree in file.event_trees[:_MOST_TREES]:
        if tree.threats:
            names = [tree.id, *greatest_first(analysis, tree.threats)]
            yield _table(analysis, f"Threats: {words.titled(tree)}", names, "The first row is the sum of the threats.")
        yield _table(analysis, f"Outcomes: {words.titled(tree)}", greatest_first(analysis, tree.outcomes))
    if hidden := left_out(len(file.event_trees) - _MOST_TREES, "event tree"):
        yield Paragraph(hidden, "note")
    yield from material.charts("summary")
    yield from material.charts("outcomes", but="expected-loss")


def _judgements(analysis: Analysis) -> Iterator[Block]:
    judged = verdicts.summary(analysis)
    if not judged or not judged["judgements"]:
        return
    yield Subheading("Verdicts")
    yield Items(
        [
            [
                Span(f"{words.titled(one.element)}: ", "strong"),
                words.verdict(one.verdict),
                Span(f". {sentences(one.reason, one.crossing)}"),
            ]
            for one in judged["judgements"]
        ]
    )
    also = joined((clipped(name, 100) for name in judged["also_intolerable"]), most=30)
    if rest := sentences(
        also and f"Also intolerable: {also}.",
        judged["hidden"] and f"The workbook has {counted(judged['hidden'], 'more verdict')}, none of them intolerable.",
    ):
        yield Paragraph(rest)


def _table(analysis: Analysis, title: str, names: list[str], note: str = "") -> Table:
    shown = names[:_MOST_ROWS]
    results = [analysis.by_id[name] for name in shown]
    values, units = words.value_columns(results), {clipped(one.get("unit") or "probability", 40) for one in results}
    is_ranked, is_judged = all("rank" in one for one in results), any("verdict" in one for one in results)
    rows: list[list[Text]] = [
        [
            *([str(result["rank"])] if is_ranked else []),
            _named(analysis.element(name), result.get("unit") or "probability" if len(units) > 1 else None),
            *words.value_cells(result, values),
            *([words.verdict(verdicts.limit_verdict(result))] if is_judged else []),
        ]
        for name, result in zip(shown, results, strict=True)
    ]
    columns = [
        *[numbers("Rank", 0.7)] * is_ranked,
        Column("Result", 3.4),
        *values,
        *[Column("Verdict", 1.4)] * is_judged,
    ]
    caption = f"{title}, {'as probabilities' if units == {'probability'} else min(units)}" if len(units) == 1 else title
    return Table(caption, columns, rows, sentences(note, left_out(len(names) - len(shown), "result")))


def _named(element: Element, unit: str | None) -> list[Span]:
    members = f"Any of {joined(element.outcomes, most=20)}" if isinstance(element, Group) else None
    return named(element, members, unit)
