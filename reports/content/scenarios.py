"""What each scenario supposes, and what follows from it."""

from collections.abc import Iterator, Mapping
from typing import Any

from presentation import words
from presentation.blocks import Block, Column, Paragraph, Subheading, Table
from presentation.words import clipped, joined, left_out, named, number, numbers, sentences, titled
from reports.content.material import Material
from reports.content.profile import profile_table
from reports.figures.charts import scenario_charts
from studies.dashboard.scenarios import scenario_results

_MOST_SCENARIOS = 8
_MOST_ROWS = 15


def blocks(material: Material) -> Iterator[Block]:
    analysis = material.analysis
    scenarios = [one for one in material.file.scenarios if one.id in analysis.results.get("scenarios", ())]
    for scenario in scenarios[:_MOST_SCENARIOS]:
        shown, name = scenario_results(analysis, scenario, ""), clipped(scenario.name, 100)
        supposed = joined((f"“{clipped(one['name'], 100)}” {one['state']}" for one in shown["premises"]), most=20)
        judged = shown.get("verdicts")
        yield Subheading(titled(scenario))
        yield Paragraph(
            sentences(
                scenario.description,
                f"Supposed: {supposed}." if supposed else "It supposes nothing.",
                shown["has_evidence"] and f"The evidence has a probability of {number(shown['evidence_probability'])}.",
                judged
                and f"By the points, the worst verdict is {judged['before']} without it and {judged['after']} with it.",
            )
        )
        if shown.get("profile"):
            yield profile_table(f"The results over time: {name}", shown["profile"])
        if shown.get("comparison"):
            yield _changes(f"The results: {name}", "Result", shown["comparison"])
        if shown.get("causes", {}).get("rows"):
            yield _changes(f"The events that rise most, or fall least: {name}", "Event", shown["causes"])
        yield from scenario_charts(scenario, shown)
    if hidden := left_out(len(scenarios) - _MOST_SCENARIOS, "scenario"):
        yield Paragraph(hidden, "note")


def _changes(caption: str, kind: str, shown: Mapping[str, Any]) -> Table:
    rows = shown["rows"][:_MOST_ROWS]
    is_judged = any(one["verdict_after"] for one in rows)
    return Table(
        caption,
        [
            Column(kind, 4),
            numbers("Without it", 1.4),
            numbers("With it", 1.4),
            numbers("Change", 1.4),
            *[Column("Verdict with it, by the point", 1.6)] * is_judged,
        ],
        [
            [
                named(one["element"], one["unit"], one.get("given")),
                number(one["before"]),
                number(one["after"]),
                one["change"],
                *[words.verdict(one["verdict_after"])] * is_judged,
            ]
            for one in rows
        ],
        left_out(shown["hidden"] + len(shown["rows"]) - len(rows), kind.lower()),
    )
