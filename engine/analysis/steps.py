"""The steps of an analysis, from the panel's weights to the verdicts."""

from collections.abc import Callable, Collection

import numpy as np

from engine.analysis import notices
from engine.analysis.figures import cause_results, event_result
from engine.analysis.monte_carlo import monte_carlo_results
from engine.analysis.network import network_results
from engine.analysis.risk import add_expected_losses, add_risks, add_verdicts
from engine.analysis.robustness import panel_results
from engine.analysis.trees import TreeAnalysis
from engine.judgement.events import event_values, part_values
from engine.judgement.weights import consistency, expert_weights
from engine.logic.model import compile_logic
from engine.logic.modules import join_modules
from engine.logic.pruning import pruned_diagrams
from engine.logic.store import NODE_LIMIT
from engine.logic.variable_order import anneal_order
from engine.results import ExpertWeight, OptionalSections, Results, Weighting
from engine.study.panel import comparison_matrix, expert_performances, raw_weights
from engine.study.problems import Problem, listed
from engine.study.schema import Study
from engine.study.validation import validate
from engine.version import FORMAT, VERSION

SKIPPABLE = ("inner-gates", "cut-sets", "importance", "variations", "monte-carlo")


def analyse(study: Study, skip: Collection[str] = (), on_stage: Callable[[str], None] = lambda _: None) -> Results:
    """Compute the results of a valid study as plain JSON data, less the parts named in `skip`.

    Raises StudyError if a scenario's evidence is impossible, or a scenario or the timeline is too large.
    """
    if unknown := sorted(set(skip) - set(SKIPPABLE)):
        raise ValueError(f"Cannot skip {listed(unknown)}. Choose from {listed(SKIPPABLE)}.")
    weighting = _weighting(study)
    values = event_values(study)
    parts = part_values(study, values)
    logic = compile_logic(study)
    trees = TreeAnalysis(study, logic, values | parts, skip, on_stage)
    sections = trees.sections()
    network, network_warnings = network_results(study, values, logic, skip, on_stage)
    panel, panel_warnings = OptionalSections(), list[Problem]()
    if "variations" not in skip:
        panel, panel_warnings = panel_results(study, logic, trees.inputs, on_stage)
    sampled, sampling_warnings = OptionalSections(), list[Problem]()
    if study.monte_carlo and "monte-carlo" not in skip:
        on_stage("Drawing Monte Carlo samples")
        sampled, sampling_warnings = monte_carlo_results(study, logic, values, without=trees.without_diagram)
    add_verdicts(study, sections)
    matrix_warnings = add_risks(study, sections["outcomes"])
    expected_loss = add_expected_losses(study, sections["outcomes"], trees.weighted_cuts)
    warnings = [
        *notices.inconsistent_comparisons(weighting),
        *notices.unnormalised_factors(study),
        *(warning for value in values.values() for warning in value.warnings),
        *notices.incomplete_trees(study),
        *trees.warnings,
        *matrix_warnings,
        *notices.fixed_chances(study),
        *panel_warnings,
        *network_warnings,
        *sampling_warnings,
    ]
    # Stored results are hashed, so the keys keep their order.
    return {
        "format": FORMAT,
        "engine": VERSION,
        "experts": _expert_weights(study),
        "weighting": weighting,
        "events": {event.id: event_result(event, values[event.id], study.method) for event in study.events},
        **cause_results(study, parts),
        "gates": sections["gates"],
        "threats": sections["threats"],
        "event_trees": sections["event_trees"],
        "outcomes": sections["outcomes"],
        "groups": sections["groups"],
        "expected_loss": expected_loss,
        **network,
        **panel,
        **sampled,
        "warnings": [{"code": one.code, "where": one.where, "message": one.message} for one in warnings],
    }


def _weighting(study: Study) -> Weighting:
    if study.method.weighting != "pairwise":
        return {"method": study.method.weighting}
    ratio, worst_pair = consistency(*comparison_matrix(study))
    return {"method": "pairwise", "consistency_ratio": ratio, "worst_pair": worst_pair}


def _expert_weights(study: Study) -> dict[str, ExpertWeight]:
    experts = {expert: ExpertWeight(weight=weight) for expert, weight in expert_weights(study).items()}
    if study.method.weighting == "profile":
        for expert, score in raw_weights(study).items():
            experts[expert]["score"] = float(score)
    if study.method.weighting == "calibration":
        for expert, performance in expert_performances(study).items():
            experts[expert] |= {"calibration": performance.calibration, "information": performance.information}
    return experts


# The smallest study that needs every kernel: an inner gate, cut sets, events that act both ways, and evidence.
_STUDY = {
    "format": 1,
    "events": [{"id": id, "probability": [0.1, 0.2, 0.3]} for id in "ABC"],
    "gates": [{"id": "G", "type": "or", "inputs": ["A", "B"]}, {"id": "TOP", "type": "xor", "inputs": ["G", "C"]}],
    "scenarios": [{"id": "seen", "observed": ["TOP"]}],
}
_TIMELINE = {
    "format": 1,
    "timeline": {"step": 1, "steps": 3},
    "events": [{"id": id, "rate": 0.1, "repair_rate": 0.2} for id in "ABC"],
    "gates": [
        {"id": "G", "type": "or", "inputs": ["A", "B"]},
        {"id": "TOP", "type": "xor", "inputs": ["G", "previous TOP"]},
        {"id": "ANY", "type": "or", "inputs": ["TOP", "C"]},
    ],
    "scenarios": [{"id": "seen", "observed_at": [{"at": 2, "observed": ["TOP"]}]}],
}


def warm_up() -> None:
    """Load every kernel from the cache, or compile it, before the first real study."""
    analyse(validate(_STUDY))
    analyse(validate(_TIMELINE))
    # Only large studies reach the others by themselves.
    logic = compile_logic(validate(_STUDY))
    modules = logic.solver.modules([term.literal for term in logic.terms["TOP"]])
    join_modules(modules, NODE_LIMIT)
    anneal_order(modules[0].module, modules[0].order, {}, work=100)
    pruned_diagrams(modules[0], np.full(len(modules[0].order), 0.5), work=100)
