"""The steps of an analysis, from the panel's weights to the verdicts."""

from collections.abc import Callable, Collection, Mapping, Sequence

from engine.analysis import notices
from engine.analysis.cases import Cases, batch_of
from engine.analysis.figures import cause_results, event_result
from engine.analysis.history import history_results
from engine.analysis.judging import verdicts_in
from engine.analysis.layers import worksheets
from engine.analysis.losses import loss_results
from engine.analysis.measures import measure_results
from engine.analysis.monte_carlo import monte_carlo_results
from engine.analysis.panel_span import add_panel_spans
from engine.analysis.reductions import reductions
from engine.analysis.risk import add_risks, add_verdicts
from engine.analysis.robustness import panel_results
from engine.analysis.scenarios import scenario_results
from engine.analysis.trees import TreeAnalysis, cases_of
from engine.judgement.events import EventValue, event_values
from engine.judgement.weights import consistency, expert_weights
from engine.logic.compiled import expect_much_work
from engine.logic.model import compile_logic
from engine.results import ExpertWeight, Judged, OptionalSections, Result, Results, TotalLoss, Weighting
from engine.results.rule import Rule
from engine.study.panel import comparison_matrix, expert_performances, raw_weights
from engine.study.problems import Problem, StudyError, listed
from engine.study.schema import Study
from engine.timeline import timeline_results
from engine.version import FORMAT, VERSION

SKIPPABLE = ("inner-gates", "cut-sets", "importance", "variations", "monte-carlo")
# The bounds and variations of more rated events than this are sure to repay compiled kernels.
_MANY_RATED = 64


def analyse(
    study: Study,
    skip: Collection[str] = (),
    on_stage: Callable[[str], None] = lambda _: None,
    *,
    scenarios_fail_alone: bool = False,
) -> Results:
    """Compute the results of a valid study as plain JSON data, less the parts named in `skip`.

    Raises StudyError if the timeline is too large, or if a scenario is or its evidence is impossible. With
    `scenarios_fail_alone`, such a scenario is left out with a warning.
    """
    if unknown := sorted(set(skip) - set(SKIPPABLE)):
        raise ValueError(f"Cannot skip {listed(unknown)}. Choose from {listed(SKIPPABLE)}.")
    if sum(bool(event.ratings) for event in study.events) > _MANY_RATED:
        expect_much_work()
    weighting, values, rule = _weighting(study), event_values(study), Rule(study)
    cases = cases_of(study, compile_logic(study), values)
    trees = TreeAnalysis(cases, skip, on_stage)
    sections, unassigned = trees.sections(), trees.unassigned()
    events = {event.id: event_result(event, values[event.id], study.method) for event in study.events}
    every: dict[str, Result] = {**events, **{id: one for own in sections.values() for id, one in own.items()}}
    add_panel_spans(cases, every, events)
    timeline = _timeline(study, values, on_stage)
    scenarios, failures = scenario_results(cases, rule, every, timeline.get("timeline"), on_stage)
    if failures and not scenarios_fail_alone:
        raise StudyError(failures)
    history, history_warnings = history_results(cases, rule)
    measures, choice, measure_warnings = measure_results(cases, on_stage)
    panel, panel_warnings = OptionalSections(), list[Problem]()
    if "variations" not in skip:
        panel, panel_warnings = panel_results(cases, rule, choice, on_stage)
    sampled, sampling_warnings = OptionalSections(), list[Problem]()
    if study.monte_carlo and "monte-carlo" not in skip:
        on_stage("Drawing Monte Carlo samples")
        sampled, sampling_warnings = monte_carlo_results(study, cases.logic, values, without=trees.without_diagram)
    add_verdicts(study, sections)
    matrix_warnings = add_risks(study, rule, sections["outcomes"])
    expected_loss, loss_warnings = loss_results(cases, sections["outcomes"], trees.without_diagram)
    layers = OptionalSections()
    if "importance" not in skip and (sheets := worksheets(cases, every)):
        peaks = rule.peaks_in(timeline["timeline"]) if timeline else {}
        needed = reductions(cases, rule, every, expected_loss, peaks, trees.without_diagram)
        layers["layers"] = {"worksheets": sheets, "reductions": needed}
    warnings = [
        *notices.assumed_on_import(study),
        *notices.inconsistent_comparisons(weighting),
        *notices.unnormalised_factors(study),
        *(warning for value in values.values() for warning in value.warnings),
        *notices.incomplete_trees(study),
        *trees.warnings,
        *matrix_warnings,
        *loss_warnings,
        *measure_warnings,
        *notices.fixed_chances(study),
        *panel_warnings,
        *map(notices.scenario_left_out, failures),
        *history_warnings,
        *sampling_warnings,
    ]
    # Stored results are hashed, so the keys keep their order.
    return {
        "format": FORMAT,
        "engine": VERSION,
        "experts": _expert_weights(study),
        "weighting": weighting,
        "events": events,
        **cause_results(study, cases.values),
        "gates": sections["gates"],
        "threats": sections["threats"],
        "event_trees": sections["event_trees"],
        "outcomes": sections["outcomes"],
        "groups": sections["groups"],
        "expected_loss": expected_loss,
        **unassigned,
        **_judged(cases, rule, every, expected_loss, timeline),
        **timeline,
        **(OptionalSections(scenarios=scenarios) if scenarios else OptionalSections()),
        **history,
        **panel,
        **sampled,
        **measures,
        **layers,
        "warnings": [{"code": one.code, "where": one.where, "message": one.message} for one in warnings],
    }


def _timeline(study: Study, values: Mapping[str, EventValue], on_stage: Callable[[str], None]) -> OptionalSections:
    points = {id: value.point[0] for id, value in values.items()}
    if certain := [event for event in study.events if event.over is not None and points[event.id] >= 1]:
        raise StudyError([notices.certain_over(event) for event in certain])
    if not study.timeline:
        return {}
    on_stage("Following the timeline")
    return {"timeline": timeline_results(study, points)}


def _judged(
    cases: Cases, rule: Rule, results: Mapping[str, Result], totals: Sequence[TotalLoss], timeline: OptionalSections
) -> Judged:
    """Judge the study as it stands. An inner gate with limits counts even where its figures were skipped."""
    verdicts = rule.of_values(results) | rule.of_totals(totals)
    if skipped := [id for id in rule.ids if id not in results]:
        [again] = verdicts_in(cases, rule, batch_of([cases.inputs]))
        verdicts |= {id: again[id] for id in skipped}
    return rule.judged(rule.over_time(verdicts, rule.peaks_in(timeline["timeline"])) if timeline else verdicts)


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
