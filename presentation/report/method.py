"""The method as this study set it, and nothing that it does not use. docs/methods.md has the whole of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from engine.judgement.records import tally_of
from engine.judgement.weights import CONSISTENT_UP_TO
from engine.notation import counted
from engine.study.calibration import Calibration
from engine.study.events import Event
from engine.study.profiles import ProfileScores
from engine.study.sources import rate
from engine.study.values import trapezoid
from engine.time_units import per_time
from presentation.analysis import Analysis
from presentation.blocks import Block, Column, Items, Paragraph, Subheading, Table
from presentation.charts.marks import is_fuzzy
from presentation.clock import clock_of
from presentation.report import measures
from presentation.report.subject import Subject
from presentation.sections.warnings import bounded_ids
from presentation.words import DECIDING_NAMES, clipped, named, numbers, sentences, unbroken

_PAPERS = {
    "cheliyan": "Cheliyan, A. S. and Bhattacharyya, S. K. (2018). Fuzzy event tree analysis for quantified risk "
    "assessment due to oil and gas leakage in offshore installations.",
    "lavasani": "Miri Lavasani, M. R., Wang, J., Yang, Z. and Finlay, J. (2011). Application of fuzzy fault tree "
    "analysis on oil and gas offshore pipelines.",
    "hu": "Hu, X., Zhang, H., Duan, M. and Ni, M. (2012). Risk analysis of oil/gas leakage of subsea production "
    "system based on fuzzy fault tree.",
    "wang": "Wang, Liu and Huang (2017). Event tree analysis of Xinda oil pipeline leakage based on fuzzy set theory.",
    "he": "He, R., Li, X., Chen, G., Wang, Y., Jiang, S. and Zhi, C. (2018). A quantitative risk analysis model "
    "considering uncertain information. Process Safety and Environmental Protection, doi:10.1016/j.psep.2018.06.029. "
    "Elicitree follows its outline; the details are a reconstruction.",
}


_MOST_TERMS = 30
_SCORES = {
    "centroid": "its centre of area",
    "total-integral": "its total integral, " + unbroken("(a + b + c + d) / 4"),
    "peak": "its peak, " + unbroken("(b + c) / 2"),
    "left-right": "its left-right score, " + unbroken("(d / (1 + d − c) + b / (1 + b − a)) / 2"),
}


@dataclass
class References:
    """The papers that the method follows, numbered as a report first cites them."""

    cited: list[str] = field(default_factory=list)

    def __call__(self, *keys: str) -> str:
        """Cite these papers.

        >>> cite = References()
        >>> cite("hu"), cite("wang", "hu")
        ('[1]', '[1, 2]')
        """
        self.cited += [key for key in keys if key not in self.cited]
        return f"[{', '.join(map(str, sorted(self.cited.index(key) + 1 for key in keys)))}]"


def blocks(subject: Subject) -> Iterator[Block]:
    cite = References()
    parts = {
        "From the experts' answers to values": list(_panel(subject, cite)),
        "Values from data": list(_data(subject, cite)),
        "Logic": [*_logic(subject, cite), *_units(subject)],
        "Uncertainty": list(_uncertainty(subject, cite)),
        "Verdicts": list(_verdicts(subject)),
        "Measures": list(measures.method(subject)),
        "Scenarios and time": list(_scenarios_and_time(subject, cite)),
    }
    for title, part in parts.items():
        if part:
            yield Subheading(title)
            yield from part
    if cite.cited:
        yield Subheading("References")
        yield Items([_PAPERS[key] for key in cite.cited], is_numbered=True)


def _panel(subject: Subject, cite: References) -> Iterator[Block]:
    has_ratings = any(event.ratings is not None for event in subject.judged_events)
    if has_ratings:
        yield from _scale(subject)
        yield from _weights(subject, cite)
        yield from _pooling(subject, cite)
        yield from _conversion(subject, cite)
    if any(event.masses is not None for event in subject.judged_events):
        if subject.file.method.combination == "average" and not has_ratings:
            yield from _weights(subject, cite)
        yield from _masses(subject, cite)
    if subject.file.method.score_on == "probability":
        yield Paragraph(
            "The point of every event with a fuzzy value is the score of the trapezoid (a, b, c, d) through that "
            f"value: {_SCORES[subject.file.method.score]}."
        )


def _scale(subject: Subject) -> Iterator[Block]:
    terms = subject.file.terms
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


def _weights(subject: Subject, cite: References) -> Iterator[Block]:
    scaled = "For each event, the weights w of those who answered are scaled to add up to 1."
    match subject.weighting:
        case "equal":
            yield Paragraph(f"All experts weigh the same. {scaled}")
        case "given":
            given = "The study's lead gave" if subject.run else "The study file gives"
            yield Paragraph(f"{given} each expert a weight. {scaled}")
        case "profile":
            yield Paragraph(
                "An expert's weight is the sum of three scores, for title, years of experience and education "
                f"{cite('lavasani', 'hu')}. {scaled}"
            )
            # A study's own table may be made from its experts' titles.
            if subject.shows_experts:
                yield _profile_scores(subject.file.method.score_table)
        case "pairwise":
            yield Paragraph(
                "The experts were compared in pairs, and an expert's weight is the geometric mean of their row in "
                f"the matrix of comparisons {cite('wang')}. A consistency ratio above {CONSISTENT_UP_TO} means that "
                f"the comparisons contradict each other. {scaled}"
            )
        case "calibration":
            settings = subject.file.method.calibration or Calibration()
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


def _pooling(subject: Subject, cite: References) -> Iterator[Block]:
    method = subject.file.method
    if method.aggregation == "linear":
        yield Paragraph("The ratings are pooled corner by corner, as their mean with the weights w as shares.")
        return
    yield Paragraph(
        "The ratings are pooled corner by corner, as a mean in which an expert's share grows with their agreement "
        f"with the others, after Hsu and Chen as given by {cite('lavasani')}. The similarity of two ratings is 1 less "
        "the mean distance of their four corners, and A is an expert's mean similarity with the others:"
    )
    yield Paragraph(f"share = β × w + (1 − β) × A / ΣA,  with β = {method.beta:g}", "formula")


def _conversion(subject: Subject, cite: References) -> Iterator[Block]:
    method = subject.file.method
    rated = [event for event in subject.file.events if event.ratings is not None]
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


def _masses(subject: Subject, cite: References) -> Iterator[Block]:
    split = (
        "For an event judged by belief masses, each expert splits 1 between “it occurs” (o), “it does not” (n) and "
        f"“I don't know” (u) {cite('he')}."
    )
    if subject.file.method.combination == "average":
        yield Paragraph(
            f"{split} That gives an interval from o to 1 − n, and one who gives u alone abstains. The intervals are "
            "averaged, each by c, the expert's weight times their reliability:"
        )
        yield Paragraph("belief = Σ c × o / Σ c,  plausibility = Σ c × (1 − n) / Σ c", "formula")
        yield Paragraph(
            "The event lies between those two, and its point is midway. The conflict is the widest gap between two "
            "experts' intervals."
        )
        return
    yield Paragraph(
        f"{split} Their reliability multiplies o and n, and u takes the rest. The experts are combined as independent "
        "sources:"
    )
    yield Paragraph("U = Πu,  F = Π(o + u) − U,  S = Π(n + u) − U,  conflict = 1 − F − S − U", "formula")
    rule = (
        "By Yager's rule the conflict is added to U, so disagreement widens the result."
        if subject.file.method.combination == "yager"
        else "By Dempster's rule the conflict is dropped, and F, S and U are divided by their sum."
    )
    yield Paragraph(f"{rule} The event lies between the belief F and the plausibility F + U; its point is midway.")


def _data(subject: Subject, cite: References) -> Iterator[Block]:
    events = subject.file.events
    for sentence, formula in rate.formulas_of(events):
        yield from (Paragraph(sentence), Paragraph(formula, "formula"))
    if any(one.error_factors for one in events):
        yield Paragraph(
            "Error factors l and u spread a number x into the triangle (x / l, x, x × u), after Singer as given by "
            f"{cite('cheliyan')}."
        )
    if any(one.records for one in events):
        yield Paragraph(
            "Records of k occurrences in n demands, or units of exposure, update a value x whose prior weight is n₀. "
            "This is the posterior mean of a beta prior for a probability, and of a gamma prior for a frequency:"
        )
        yield Paragraph("x′ = (n₀ × x + Σk) / N,  with N = n₀ + Σn", "formula")
        if not subject.analysis.is_earlier:
            yield from _scatter([one for one in events if one.records])


def _scatter(events: Sequence[Event]) -> Iterator[Block]:
    """Say how records are kept from claiming more than they prove."""
    floors = {
        "½ / N for a frequency" if one.is_frequency else "½ / (N + 1) for a probability": None
        for one in events
        if not tally_of(one).count
    }
    yield Paragraph(
        sentences(
            floors
            and f"Records without an occurrence lower no value past the floor {' or '.join(floors)}, and a value "
            "with no prior weight becomes that floor.",
            "The records' scatter widens the fuzzy range to these quantiles, with a = n₀ × x + Σk at each of its "
            "former ends:",
        )
    )
    bounds = {
        False: "probability: from 5% of Beta(a, N − a + 1) to 95% of Beta(a + 1, N − a)",
        True: "frequency: from 5% of Gamma(a) / N to 95% of Gamma(a + 1) / N",
    }
    yield Paragraph("\n".join(bounds[kind] for kind in sorted({one.is_frequency for one in events})), "formula")
    yield Paragraph(
        "The cut at each level α moves by 1 − α times as much. Records that are no worse than a prior with some weight "
        "never raise its top."
    )


def _logic(subject: Subject, cite: References) -> Iterator[Block]:
    file = subject.file
    if not file.gates and not file.event_trees:
        return
    yield Paragraph(
        sentences(
            "Events are independent of each other, apart from the dependence that the model itself states.",
            "An event that appears in several places is the same event in all of them.",
            "The logic is solved on binary decision diagrams, with no rare-event approximation and no cut-off.",
            bounded_ids(subject.analysis)
            and "Where a diagram was too large, the result is given as bounds that enclose it.",
        )
    )
    yield from _proof_tests(subject)
    types = {gate.type for gate in file.gates}
    if types & {"noisy-or", "table"}:
        yield Paragraph(
            sentences(
                f"Gates with chances make the model a Bayesian network {cite('he')}.",
                "table" in types and "A table gate is true with the chance of the row that holds.",
                "noisy-or" in types
                and "A noisy-OR gate is true by its leak, or if some true input passes with its strength.",
            )
        )
    if file.event_trees:
        units = [file.unit_of(tree) for tree in file.event_trees if not tree.threats]
        yield Paragraph(
            sentences(
                any(units) and "An outcome's frequency is that of its initiator times the probability of its path.",
                None in units and "An outcome's probability is that of its initiator and its path both holding.",
                any(tree.threats for tree in file.event_trees)
                and "In a bow-tie, each threat's frequency is multiplied by the probability that its barriers fail, "
                "and the threats add up to the top event. An outcome is the sum, over the threats, of the frequency "
                "times the probability that the threat's path and the outcome's path both hold.",
                file.groups and "A group is any one of its outcomes occurring.",
            )
        )
    if any(subject.analysis.by_id[gate.id].get("cut_sets") for gate in file.top_gates):
        yield Paragraph(
            "A minimal cut set is a set of events that makes a top event true while no other event occurs, and from "
            f"which none can be left out {cite('lavasani', 'hu')}. Counts and sums cover every cut set, listed or not."
        )
    of_trees = [subject.analysis.by_id[one.id] for one in (*file.bow_ties, *file.outcomes, *file.groups)]
    if said := sentences(
        any(one.get("cut_sets") for one in of_trees)
        and "An accident sequence is a set of events that leads to a result while no other event occurs, and from "
        "which none can be left out. Sequences overlap, and omit the barriers that hold, so their sum can exceed the "
        "result.",
        any(one.get("barriers") for one in of_trees)
        and "A barrier's worth is the result's point with that barrier always failing, and with it never failing, "
        "wherever it is used.",
    ):
        yield Paragraph(said)


def _proof_tests(subject: Subject) -> Iterator[Block]:
    file = subject.file
    tested = [event.id for event in file.events if file.valued(event).test_interval]
    if len(tested) < 2:
        return
    if file.method.proof_tests == "independent":
        yield Paragraph(
            "Proof tests are taken as independent, so the tested parts' mean probabilities are multiplied. For "
            "channels that are tested together that is too low: two come to (λτ)² / 4, in place of (λτ)² / 3."
        )
        return
    yield Paragraph(
        "Parts that are proof-tested together are at their worst together, so every result is a mean over the test "
        "cycle. Each part is tested at the time of its first test, by default 0, and at its interval after that. With "
        "u the share of the interval that has passed, its mean p stands for"
    )
    yield Paragraph("p(u) = p + min(p, 1 − p) × (2u − 1)", "formula")
    yield Paragraph("So two equal channels that are tested together come to (λτ)² / 3, a third more than p².")


def _is_fuzzy(subject: Subject) -> bool:
    # Only a study with a panel has a rounded edition, which holds no ranges to look at.
    analysis = subject.analysis
    return not isinstance(analysis, Analysis) or any(map(is_fuzzy, analysis.results["events"].values()))


def _uncertainty(subject: Subject, cite: References) -> Iterator[Block]:
    method, results = subject.file.method, subject.analysis.results
    if _is_fuzzy(subject):
        rule, paper = ("Simpson's", "wang") if method.integration == "simpson" else ("the trapezoid", "cheliyan")
        yield Paragraph(
            "Each result has two figures. The point is the ordinary calculation, with one number for each event. The "
            "fuzzy value carries each event's whole shape through the model by the extension principle "
            f"{cite('cheliyan')}: at each of {method.alpha_levels:,} levels α, from barely possible (0) to fully "
            "plausible (1), it finds the least value L and the greatest value U that the result can take. By "
            f"{rule} rule {cite(paper)},"
        )
        yield Paragraph("fuzzy value = (∫ L(α) dα + ∫ U(α) dα) / 2", "formula")
        yield Paragraph(
            sentences(
                "The fuzzy range runs from L(0) to U(0). It says what is possible, and is no confidence interval.",
                f"This study leads with the {'fuzzy value' if method.headline == 'fuzzy' else 'point'}, unless another "
                "figure decides a verdict.",
                method.group_bounds == "sum"
                and subject.file.groups
                and "A group's bounds are the sums of its outcomes' bounds, which is wider where they share events.",
            )
        )
    if any("panel_span" in one for one in results["events"].values()):
        yield Paragraph(
            "The panel's span of an event runs from the least to the greatest point that one answer would give alone. "
            "That of a result is its least and greatest value with those events anywhere in their spans, and the "
            "others at their points. It sets no verdict."
        )
    if "monte_carlo" in results:
        yield Paragraph(
            sentences(
                "Monte Carlo sampling draws a value for each event that has a distribution, whose mean is the event's "
                "number, and for each rated event, from the answer of an expert drawn by share.",
                not subject.analysis.is_earlier
                and any(event.records for event in subject.file.events)
                and "An event with records is then drawn from its posterior, Beta(a, N − a) or Gamma(a) / N.",
                "It solves the logic exactly for each draw. No verdict or ranking uses the samples.",
            )
        )


def _verdicts(subject: Subject) -> Iterator[Block]:
    file, results = subject.file, subject.analysis.results
    said = sentences(
        file.all_limits
        and "A result with limits is acceptable up to and including its acceptable limit, tolerable up to and "
        "including its tolerable limit, and otherwise intolerable.",
        any("risk" in one for one in results["outcomes"].values())
        and "An outcome with a severity has the verdict of its cell on the risk matrix.",
        any(one.limits for one in file.loss_units)
        and "A total loss with limits is judged by the year, and is within a limit that it does not exceed.",
        any(one.curve_limits for one in file.loss_units)
        and "A loss curve has the worst verdict of its steps, each against what the lines allow at that loss.",
    )
    if not said:
        return
    yield Paragraph(
        sentences(
            said,
            _is_fuzzy(subject) and f"Each result is judged by {DECIDING_NAMES[file.method.judge_by]}.",
            f"The study's verdict is the worst of them all{', at any time of the timeline' if file.timeline else ''}.",
            not results["verdict"]["complete"]
            and "While a branch has no outcome, or a severity no place on the matrix, the study is not fully judged, "
            "and is never called acceptable or tolerable.",
        )
    )


def _units(subject: Subject) -> Iterator[Block]:
    """Say how units of time are converted, if the study has several."""
    file, outcomes = subject.file, subject.analysis.results["outcomes"]
    own = {per_time(event.unit) for event in file.events if event.is_frequency} - {None}
    bands = per_time(file.matrix.unit) if any("risk" in one for one in outcomes.values()) else None
    is_converted = bool(bands and own - {bands})
    if not subject.analysis.is_earlier and (len(own) > 1 or is_converted):
        yield Paragraph(
            sentences(
                "A frequency keeps its own unit of time.",
                len(own) > 1 and "A sum over different units is per year, and so are its limits.",
                is_converted and f"On the risk matrix it is converted to that of the bands, per {bands}.",
                "A year is 8,760 hours, a month 730 and a week 168.",
            )
        )


def _scenarios_and_time(subject: Subject, cite: References) -> Iterator[Block]:
    if subject.analysis.results.get("scenarios"):
        is_earlier = subject.analysis.is_earlier
        yield Paragraph(
            f"A scenario {'works on points. It ' * is_earlier}replaces the values that it sets, and then gives each "
            "result R in the light of all that it observes, E:"
        )
        yield Paragraph("P(R | E) = P(R and E) / P(E)", "formula")
        if not is_earlier and _is_fuzzy(subject):
            yield Paragraph(
                "One that amounts to setting events has the fuzzy values and the verdict of the study with those "
                "values. Other evidence gives only points, and a verdict only where the points settle it."
            )
    if clock := clock_of(subject.file):
        yield Paragraph(
            f"Over time the model is a dynamic Bayesian network {cite('he')} of {counted(clock.steps + 1, 'slice')}, "
            "solved exactly on points. A changing event is false at the start, fails at the rate λ and is repaired "
            f"at the rate μ. A probability p over a period T gives {unbroken('λ = −ln(1 − p) / T')}. In a step Δ,"
        )
        yield Paragraph("P(failure) = (1 − exp(−(λ + μ)Δ)) × λ / (λ + μ)", "formula")
