"""The part of the method that turns the experts' answers into values."""

from collections.abc import Iterator
from itertools import zip_longest

from engine.judgement.weights import CONSISTENT_UP_TO
from engine.study.profiles import ProfileScores
from engine.study.schema import Calibration
from engine.study.values import trapezoid
from reports.content.material import Material
from reports.content.references import References
from reports.content.words import clipped, named, numbers, sentences, unbroken
from reports.document import Block, Column, Paragraph, Table

_MOST_TERMS = 30
_SCORES = {
    "centroid": "its centre of area",
    "total-integral": "its total integral, " + unbroken("(a + b + c + d) / 4"),
    "peak": "its peak, " + unbroken("(b + c) / 2"),
    "left-right": "its left-right score, " + unbroken("(d / (1 + d − c) + b / (1 + b − a)) / 2"),
}


def blocks(material: Material, cite: References) -> Iterator[Block]:
    if any(event.ratings is not None for event in material.judged_events):
        yield from _scale(material)
        yield from _weights(material, cite)
        yield from _pooling(material, cite)
        yield from _conversion(material, cite)
    if any(event.masses is not None for event in material.judged_events):
        yield from _masses(material, cite)
    if material.file.method.score_on == "probability":
        yield Paragraph(
            "The point of every event with a fuzzy value is the score of the trapezoid (a, b, c, d) through that "
            f"value: {_SCORES[material.file.method.score]}."
        )


def _scale(material: Material) -> Iterator[Block]:
    terms = material.file.terms
    yield Paragraph(
        "Each rating is a trapezoid (a, b, c, d) on a scale from 0 to 1: possible from a to d, and fully plausible "
        "from b to c."
    )
    yield Table(
        "The rating scale",
        [Column("Term", 4), *(numbers(corner, 1) for corner in "abcd")],
        [[named(term), *(f"{corner:.6g}" for corner in trapezoid(term.shape))] for term in terms[:_MOST_TERMS]],
        "The study file has the other terms." if terms[_MOST_TERMS:] else "",
    )


def _weights(material: Material, cite: References) -> Iterator[Block]:
    scaled = "For each event, the weights w of those who rated it are scaled to add up to 1."
    match material.weighting:
        case "equal":
            yield Paragraph(f"All experts weigh the same. {scaled}")
        case "given":
            yield Paragraph(f"The study's lead gave each expert a weight. {scaled}")
        case "profile":
            yield Paragraph(
                "An expert's weight is the sum of three scores, for title, years of experience and education "
                f"{cite('lavasani', 'hu')}. {scaled}"
            )
            # A study's own table may be made from its experts' titles.
            if not material.is_pooled:
                yield _profile_scores(material.file.method.score_table)
        case "pairwise":
            yield Paragraph(
                "The experts were compared in pairs, and an expert's weight is the geometric mean of their row in "
                f"the matrix of comparisons {cite('wang')}. A consistency ratio above {CONSISTENT_UP_TO} means that "
                f"the comparisons contradict each other. {scaled}"
            )
        case "calibration":
            settings = material.file.method.calibration or Calibration()
            yield Paragraph(
                sentences(
                    "Experts are weighed by Cooke's classical model, on questions whose answers are known. Their 5%, "
                    "50% and 95% values make four bins with the chances p = (0.05, 0.45, 0.45, 0.05). s is the share "
                    "of the true answers in each bin, r the bin's share of the question's range, and N the fewest "
                    "questions that any expert answered.",
                    settings.cutoff and f"A calibration below {settings.cutoff:g} gives no weight.",
                    scaled,
                )
            )
            yield Paragraph(
                "calibration = 1 − χ²₃(2N × Σ s ln(s / p))\ninformation = the mean of Σ p ln(p / r)\n"
                "weight = calibration × information",
                "formula",
            )


def _profile_scores(table: ProfileScores) -> Table:
    years = [(f"From {start:g}", score) for start, score in reversed(table.years)]
    if table.years and table.years[0][0] > 0:
        years.append((f"Under {table.years[0][0]:g}", 0))
    lists = {"Title": list(table.title.items()), "Years of experience": years, "Education": [*table.education.items()]}
    return Table(
        "The scores of a profile",
        [column for title in lists for column in (Column(title, 3), numbers("Score", 0.8))],
        [
            [cell for one in row for cell in ((clipped(one[0], 100), f"{one[1]:g}") if one else ("", ""))]
            for row in zip_longest(*lists.values())
        ],
    )


def _pooling(material: Material, cite: References) -> Iterator[Block]:
    method = material.file.method
    if method.aggregation == "linear":
        yield Paragraph("The ratings are pooled corner by corner, as their mean with the weights w as shares.")
        return
    yield Paragraph(
        "The ratings are pooled corner by corner, as a mean in which an expert's share grows with their agreement "
        f"with the others, after Hsu and Chen as given by {cite('lavasani')}. The similarity of two ratings is 1 less "
        "the mean distance of their four corners, and A is an expert's mean similarity with the others:"
    )
    yield Paragraph(f"share = β × w + (1 − β) × A / ΣA,  with β = {method.beta:g}", "formula")


def _conversion(material: Material, cite: References) -> Iterator[Block]:
    method = material.file.method
    rated = [event for event in material.file.events if event.ratings is not None]
    is_converted = method.conversion == "onisawa" and any(not event.range for event in rated)
    if is_converted:
        yield Paragraph(
            "A place M on the scale becomes a probability by Onisawa's function, as given by "
            f"{cite('cheliyan', 'lavasani')}, so that 0.5 means 0.005:"
        )
        yield Paragraph("p = 10^(−k),  with k = 2.301 × ((1 − M) / M)^(1/3)", "formula")
    elif any(not event.range for event in rated):
        yield Paragraph("A place on the scale is taken as a probability, with no conversion.")
    if any(event.range for event in rated):
        is_converted = True
        yield Paragraph("Where an event has a range of its own, equal steps on the scale are equal factors within it:")
        yield Paragraph("value = low × (high / low)^M", "formula")
    shape = "its four corners, joined by straight lines" if method.convert == "corners" else "it level by level"
    if said := sentences(
        is_converted and f"The event's fuzzy value comes from the pooled trapezoid, by converting {shape}.",
        method.score_on == "possibility"
        and f"The event's point is the pooled trapezoid's score{', converted' if is_converted else ''}. "
        f"The score is {_SCORES[method.score]}.",
    ):
        yield Paragraph(said)


def _masses(material: Material, cite: References) -> Iterator[Block]:
    yield Paragraph(
        "For an event judged by belief masses, each expert splits 1 between “it occurs” (o), “it does not” (n) and "
        f"“I don't know” (u) {cite('he')}. Their reliability multiplies o and n, and u takes the rest. The experts "
        "are combined as independent sources:"
    )
    yield Paragraph("U = Πu,  F = Π(o + u) − U,  S = Π(n + u) − U,  conflict = 1 − F − S − U", "formula")
    rule = (
        "By Yager's rule the conflict is added to U, so disagreement widens the result."
        if material.file.method.combination == "yager"
        else "By Dempster's rule the conflict is dropped, and F, S and U are divided by their sum."
    )
    yield Paragraph(f"{rule} The event lies between the belief F and the plausibility F + U; its point is midway.")
