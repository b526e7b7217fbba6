"""All that limits how far the results can be relied on."""

from collections import Counter
from collections.abc import Iterator

from django.utils.text import capfirst

from presentation.blocks import Block, Column, Paragraph, Table
from presentation.words import LONGEST_CELL, clipped, counted, joined, lead_in, left_out, titled
from reports.content.material import Material
from studies.dashboard.warnings import apart_from_splits, place_of

_MOST_OF_A_KIND = 10


def blocks(material: Material) -> Iterator[Block]:
    awaited = material.subject.run.awaited
    if changes := material.subject.changes:
        said = f"When this report was made, the study was no longer as this run analysed it. {' '.join(changes)}"
        yield Paragraph(lead_in("Out of date.", clipped(said, 2 * LONGEST_CELL), "warn"))
    if awaited:
        who = counted(len(awaited), "expert")
        if not material.is_pooled:
            names = [material.seat_names.get(one["expert"], one["expert"]) for one in awaited]
            who += ": " + joined(f"{name}, who {one['reason']}" for name, one in zip(names, awaited, strict=True))
        yield Paragraph(lead_in("Provisional.", f"These results await {who}.", "warn"))
    yield from of_results(material)


def of_results(material: Material) -> Iterator[Block]:
    analysis = material.analysis
    if bounded := material.bounded_ids:
        leading_first = sorted(bounded, key=lambda name: name not in analysis.headline_kinds)
        listed = joined(titled(analysis.element(name)) for name in leading_first)
        yield Paragraph(
            lead_in(
                "Not exact.",
                f"The logic was too large to solve exactly for {listed}. "
                "The report gives bounds that surely enclose the true value, and a verdict goes by the upper one.",
                "warn",
            )
        )
    if split := [analysis.element(name) for name, result in analysis.results["events"].items() if result.get("split")]:
        said = (
            f"The experts are far apart on {joined(map(titled, split))}. Few of them may hold the pooled value. "
            "Check that they understood the question alike, and ask it again."
        )
        yield Paragraph(lead_in("Split panel.", said, "warn"))
    # Cut kind by kind, so that many of one kind hide none of another.
    warnings, seen, shown = apart_from_splits(analysis), Counter[str](), []
    for one in warnings:
        seen[one["code"]] += 1
        if seen[one["code"]] <= _MOST_OF_A_KIND:
            shown.append(one)
    if shown:
        yield Table(
            "The warnings of this run",
            [Column("Kind", 2), Column("Where", 2), Column("Warning", 6)],
            [
                [
                    capfirst(one["code"].replace("-", " ")),
                    clipped(place_of(analysis, one), 100),
                    clipped(one["message"], LONGEST_CELL),
                ]
                for one in shown
            ],
            left_out(len(warnings) - len(shown), "warning"),
        )
