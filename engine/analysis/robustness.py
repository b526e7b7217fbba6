"""Whether the results in focus and the verdict survive other weights, pooling or scores, or the loss of one expert."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from engine.analysis import notices
from engine.analysis.cases import Cases
from engine.analysis.choosing import Choice
from engine.analysis.focus import focus_of
from engine.analysis.judging import peaks_at, verdicts_in, work_to_judge
from engine.analysis.leverage import leverage_of
from engine.analysis.variations import NoFiguresError, Variation, VariedInputs, variations_of
from engine.evaluation.vectors import Inputs
from engine.logic.store import TooLargeError
from engine.results import OptionalSections, Robustness, VariationResults, VariedResult
from engine.results.rule import Rule
from engine.study.problems import Problem

WORK_LIMIT = 2**32  # in nodes × vectors, for all variations' figures together, and again for their verdicts

_LEVERAGE_RESULTS = 4
_TOO_LARGE = "The study is too large to analyse this many times."


def panel_results(
    cases: Cases, rule: Rule, choice: Choice | None, on_stage: Callable[[str], None]
) -> tuple[OptionalSections, list[Problem]]:
    """Compute `robustness` and `leverage` with their warnings, if anything rests on the panel."""
    if not any(event.ratings or event.masses for event in cases.study.events):
        return {}, []
    on_stage("Trying variations of the method and the panel")
    try:
        return _results(cases, rule, choice)
    except TooLargeError:
        return {}, [notices.variations_skipped(len(list(variations_of(cases.study))))]


def _results(cases: Cases, rule: Rule, choice: Choice | None) -> tuple[OptionalSections, list[Problem]]:
    study, inputs = cases.study, cases.inputs
    varied, focus = VariedInputs(cases), focus_of(cases, study.focus_ids)
    variations = list(variations_of(study))
    affordable = _affordable(variations, varied.work + sum(one.work for one in focus))
    warnings = [notices.variations_skipped(len(variations) - len(affordable))] if affordable != variations else []

    # A score moves only the points, but what records do to the cuts depends on those.
    has_records = any(event.records for event in study.events)
    base_cuts = [one.cuts(inputs) for one in focus]

    def figures(inputs: Inputs, has_base_cuts: bool) -> dict[str, VariedResult]:
        cuts = base_cuts if has_base_cuts else [one.cuts(inputs) for one in focus]
        return {one.id: one.result(inputs, own, study.method) for one, own in zip(focus, cuts, strict=True)}

    unjudged = rule.judged(dict.fromkeys(rule.keys))
    found: list[VariationResults] = [
        {"kind": one.kind, "value": one.value, "figures": None, "verdict": unjudged["verdict"], "judged": {}}
        for one in variations
    ]
    computed: list[tuple[VariationResults, dict[str, float]]] = []

    def each_inputs() -> Iterator[Inputs]:
        for variation, results in zip(variations, found, strict=True):
            try:
                if variation not in affordable:
                    raise NoFiguresError(_TOO_LARGE)
                own = varied.under(variation)
            except NoFiguresError as error:
                results["reason"] = str(error)
                continue
            results["figures"] = figures(own, has_base_cuts=variation.kind == "score" and not has_records)
            computed.append((results, varied.points_in(own) if study.timeline else {}))
            if choice:
                with suppress(TooLargeError):
                    results["recommended"] = choice.recommended_at(varied.names, own, share=1 / len(affordable))
            yield own

    if rule.keys and work_to_judge(cases, rule) * len(affordable) <= WORK_LIMIT:
        verdicts = [own for batch in cases.batches(each_inputs()) for own in verdicts_in(cases, rule, batch)]
    else:
        verdicts = [dict.fromkeys(rule.keys) for _ in each_inputs()]
    is_skipped = False
    for (results, points), own in zip(computed, verdicts, strict=True):
        peaks = peaks_at(study, rule, points, share=1 / len(computed)) if points and any(own.values()) else None
        whole = rule.over_time(own, peaks) if study.timeline else own
        is_skipped |= None in whole.values()
        rule.judge(results, whole)
    if is_skipped:
        warnings.append(notices.verdicts_skipped("each variation", "focus"))
    if choice and any("recommended" not in results for results, _ in computed):
        warnings.append(notices.varied_plans_skipped())
    robustness: Robustness = {
        "results": [one.id for one in focus],
        "base": figures(inputs, has_base_cuts=True),
        "variations": found,
    }
    leverage = {}
    if varied.answers.events:
        lowest, highest = (varied.with_aggregates(shapes, study) for shapes in varied.answers.lowest_and_highest())
        for one in focus[:_LEVERAGE_RESULTS]:
            with suppress(TooLargeError):
                if study.method.headline == "point" or all(part.is_searchable for part in one.parts):
                    leverage[one.id] = leverage_of(study, one, lowest, highest)
            if one.id not in leverage:
                warnings.append(notices.leverage_skipped(one.id))
    return {"robustness": robustness, "leverage": leverage}, warnings


def _affordable(variations: list[Variation], work_for_one: int) -> list[Variation]:
    """Choose the variations that fit the limit of work.

    Experts are left out all in turn or not at all, since a part of them would understate the range.
    """
    of_method = [one for one in variations if one.kind != "without"]
    for chosen in (variations, of_method):
        if len(chosen) * work_for_one <= WORK_LIMIT:
            return chosen
    return [one for one in variations if one.kind == "weights"]
