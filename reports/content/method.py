"""The method as this study set it, and nothing that it does not use. docs/methods.md has the whole of it."""

from collections.abc import Iterator

from reports.content import method_of_panel
from reports.content.material import Material
from reports.content.references import References
from reports.content.words import counted, sentences, unbroken
from reports.document import Block, Items, Paragraph, Subheading
from studies.dashboard import charts
from studies.dashboard.clock import clock_of


def blocks(material: Material) -> Iterator[Block]:
    cite = References()
    parts = {
        "From the experts' answers to values": list(method_of_panel.blocks(material, cite)),
        "Values from data": list(_data(material, cite)),
        "Logic": list(_logic(material, cite)),
        "Uncertainty": list(_uncertainty(material, cite)),
        "Verdicts": list(_verdicts(material)),
        "Scenarios and time": list(_scenarios_and_time(material, cite)),
    }
    for title, part in parts.items():
        if part:
            yield Subheading(title)
            yield from part
    if cite.listed:
        yield Subheading("References")
        yield Items(cite.listed, is_numbered=True)


def _data(material: Material, cite: References) -> Iterator[Block]:
    events = material.file.events
    rates = [one for one in events if one.rate is not None]
    forms = {
        (one.test_interval is not None, one.repair_rate is not None, one.mission_time is not None) for one in rates
    }
    if any(tested for tested, _, _ in forms):
        yield Paragraph("A part that fails at the rate λ and is tested at the interval τ is down with probability")
        yield Paragraph("p = λτ / 2", "formula")
    if (False, False, True) in forms:
        yield Paragraph("A part that fails at the rate λ does so within the mission time t with probability")
        yield Paragraph("p = 1 − exp(−λt)", "formula")
    if (False, True, False) in forms:
        yield Paragraph("A part that fails at the rate λ and is repaired at the rate μ is down with probability")
        yield Paragraph("p = λ / (λ + μ)", "formula")
    if (False, True, True) in forms:
        yield Paragraph("A part with the failure rate λ and the repair rate μ is down at the time t with probability")
        yield Paragraph("p = (1 − exp(−(λ + μ)t)) × λ / (λ + μ)", "formula")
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
        yield Paragraph("x′ = (n₀ × x + Σk) / (n₀ + Σn)", "formula")


def _logic(material: Material, cite: References) -> Iterator[Block]:
    file = material.file
    if not file.gates and not file.event_trees:
        return
    yield Paragraph(
        sentences(
            "Events are independent of each other, apart from the dependence that the model itself states.",
            "An event that appears in several places is the same event in all of them.",
            "The logic is solved on binary decision diagrams, with no rare-event approximation and no cut-off.",
            material.bounded_ids and "Where a diagram was too large, the result is given as bounds that enclose it.",
        )
    )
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
    if any(material.analysis.by_id[gate.id].get("cut_sets") for gate in file.top_gates):
        yield Paragraph(
            "A minimal cut set is a set of events that makes a top event true while no other event occurs, and from "
            f"which none can be left out {cite('lavasani', 'hu')}. Counts and sums cover every cut set, listed or not."
        )


def _is_fuzzy(material: Material) -> bool:
    # Only a study with a panel has a rounded edition, which holds no ranges to look at.
    return material.subject.is_rounded or any(map(charts.is_fuzzy, material.analysis.results["events"].values()))


def _uncertainty(material: Material, cite: References) -> Iterator[Block]:
    method, results = material.file.method, material.analysis.results
    if _is_fuzzy(material):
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
                f"This study leads with the {'fuzzy value' if method.headline == 'fuzzy' else 'point'}.",
                method.group_bounds == "sum"
                and material.file.groups
                and "A group's bounds are the sums of its outcomes' bounds, which is wider where they share events.",
            )
        )
    if "monte_carlo" in results:
        yield Paragraph(
            "Monte Carlo sampling draws a value for each event that has a distribution, whose mean is the event's "
            "number, and for each rated event, from the answer of an expert drawn by share. It solves the logic "
            "exactly for each draw. No verdict or ranking uses the samples."
        )


def _verdicts(material: Material) -> Iterator[Block]:
    file, results = material.file, material.analysis.results
    said = sentences(
        file.all_limits
        and "A result with limits is acceptable up to and including its acceptable limit, tolerable up to and "
        "including its tolerable limit, and otherwise intolerable.",
        any("risk" in one for one in results["outcomes"].values())
        and "An outcome with a severity has the verdict of its cell on the risk matrix.",
    )
    if said:
        both = _is_fuzzy(material) and "Of the point's verdict and the fuzzy value's, the worse counts."
        yield Paragraph(sentences(said, both))


def _scenarios_and_time(material: Material, cite: References) -> Iterator[Block]:
    if material.analysis.results.get("scenarios"):
        yield Paragraph(
            "A scenario works on points. It replaces the values that it sets, and then gives each result R in the "
            "light of all that it observes, E:"
        )
        yield Paragraph("P(R | E) = P(R and E) / P(E)", "formula")
    if clock := clock_of(material.file):
        yield Paragraph(
            f"Over time the model is a dynamic Bayesian network {cite('he')} of {counted(clock.steps + 1, 'slice')}, "
            "solved exactly on points. A changing event is false at the start, fails at the rate λ and is repaired "
            f"at the rate μ. A probability p over a period T gives {unbroken('λ = −ln(1 − p) / T')}. In a step Δ,"
        )
        yield Paragraph("P(failure) = (1 − exp(−(λ + μ)Δ)) × λ / (λ + μ)", "formula")
