"""The steps of an analysis, from the panel's weights to the verdicts."""

from collections.abc import Callable, Collection

from engine.analysis import notices
from engine.analysis.figures import Figures, cause_figures, event_figures
from engine.analysis.losses import add_expected_losses
from engine.analysis.monte_carlo import monte_carlo_results
from engine.analysis.robustness import panel_results
from engine.analysis.trees import TreeAnalysis
from engine.analysis.updating import fixed_chances, network_results
from engine.analysis.verdicts import add_risks, add_verdicts
from engine.judgement.common_causes import event_values, part_values
from engine.judgement.weights import CONSISTENT_UP_TO, consistency, expert_weights
from engine.logic.model import compile_logic
from engine.study.panel import comparison_matrix, expert_performances, raw_weights
from engine.study.paths import missing_branch
from engine.study.problems import Problem, listed
from engine.study.schema import Study
from engine.version import FORMAT, VERSION

SKIPPABLE = ("inner-gates", "cut-sets", "importance", "variations", "monte-carlo")


def analyse(study: Study, skip: Collection[str] = (), on_stage: Callable[[str], None] = lambda _: None) -> Figures:
    """The results of a valid study as plain JSON data, less the parts named in `skip`.

    Raises StudyError if a scenario's evidence is impossible, or a scenario or the timeline is too large.
    """
    if unknown := sorted(set(skip) - set(SKIPPABLE)):
        raise ValueError(f"Cannot skip {listed(unknown)}. Choose from {listed(SKIPPABLE)}.")
    weighting: Figures = {"method": study.method.weighting}
    warnings = []
    if study.method.weighting == "pairwise":
        ratio, worst_pair = consistency(*comparison_matrix(study))
        weighting |= {"consistency_ratio": ratio, "worst_pair": worst_pair}
        if ratio > CONSISTENT_UP_TO:
            warnings.append(notices.inconsistent_comparisons(ratio))

    values = event_values(study)
    parts = part_values(study, values)
    warnings += notices.unnormalised_factors(study.common_causes)
    warnings += [warning for value in values.values() for warning in value.warnings]
    for tree in study.event_trees:
        if (branch := missing_branch([outcome.path for outcome in tree.outcomes])) is not None:
            warnings.append(notices.incomplete_tree(tree.id, branch))

    logic = compile_logic(study)
    trees = TreeAnalysis(study, logic, values | parts, skip, on_stage)
    sections = trees.sections()
    network, network_warnings = network_results(study, values, logic, skip, on_stage)
    panel, panel_warnings = ({}, []) if "variations" in skip else panel_results(study, logic, trees.inputs, on_stage)
    sampled, sampling_warnings = Figures(), list[Problem]()
    if study.monte_carlo and "monte-carlo" not in skip:
        on_stage("Drawing Monte Carlo samples")
        sampled, sampling_warnings = monte_carlo_results(study, logic, values, without=trees.without_diagram)
    add_verdicts(study, sections)
    warnings += trees.warnings + add_risks(study, sections["outcomes"]) + fixed_chances(study) + panel_warnings
    warnings += network_warnings + sampling_warnings
    expected_loss = add_expected_losses(study, sections["outcomes"], trees.weighted_cuts)
    return {
        "format": FORMAT,
        "engine": VERSION,
        "experts": _expert_figures(study),
        "weighting": weighting,
        "events": {event.id: event_figures(event, values[event.id], study.method) for event in study.events},
        **({"common_causes": cause_figures(study, parts)} if parts else {}),
        **sections,
        "expected_loss": expected_loss,
        **network,
        **panel,
        **sampled,
        "warnings": [warning.as_json() for warning in warnings],
    }


def _expert_figures(study: Study) -> Figures:
    figures = {expert: {"weight": weight} for expert, weight in expert_weights(study).items()}
    if study.method.weighting == "profile":
        for expert, score in raw_weights(study).items():
            figures[expert]["score"] = float(score)
    if study.method.weighting == "calibration":
        for expert, performance in expert_performances(study).items():
            figures[expert] |= {"calibration": performance.calibration, "information": performance.information}
    return figures
