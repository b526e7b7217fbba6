"""Means and percentiles from sampling, apart from the fuzzy results."""

from collections.abc import Iterator

from presentation.blocks import Block, Column, Items, Paragraph, Table
from presentation.words import counted, joined, left_out, named, number, numbers, sentences, titled
from reports.content.material import Material
from studies.dashboard.monte_carlo import PERCENTILES, monte_carlo


def blocks(material: Material) -> Iterator[Block]:
    shown = monte_carlo(material.analysis, "")
    if not shown:
        return
    if shown["is_withheld"]:
        yield Paragraph(
            "The Monte Carlo figures are withheld from this edition. Samples are drawn expert by expert, so they "
            "would show the single answers of a confidential panel."
        )
        return
    rows = shown["rows"] or shown["cards"]
    yield Paragraph(
        sentences(
            f"{shown['samples']} samples of {counted(shown['sampled'], 'event')} were drawn from seed {shown['seed']}.",
            shown["fixed_count"]
            and f"Fuzzy, but held at the point for lack of a distribution: {counted(shown['fixed_count'], 'event')}.",
            "A fuzzy range says what is possible, and a percentile how probable it is, so the two need not agree.",
            shown["bounded"] and f"Not sampled, having only bounds: {joined(map(titled, shown['bounded']))}.",
        )
    )
    if rows:
        figures = ("Mean", "Standard error", *(f"{rank}th percentile" for rank in PERCENTILES))
        yield Table(
            "Means and percentiles",
            [Column("Result", 3), *(numbers(title, 1.4) for title in figures)],
            [
                [
                    named(one["element"], one["own"].get("unit")),
                    *map(number, (one["mean"], one["standard_error"], *dict(one["percentiles"]).values())),
                ]
                for one in rows
            ],
            sentences("The standard error measures the sampling, not the risk.", left_out(shown["hidden"], "result")),
        )
    if passed := [one for one in rows if one["passed"]]:
        yield Items([f"The 95th percentile of {titled(one['element'])} is above {one['passed']}." for one in passed])
    yield from material.charts("monte-carlo")
