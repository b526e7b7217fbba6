"""Whether the results in focus survive another method or another panel, and where asking again would matter."""

from collections.abc import Callable

from engine.analysis import notices
from engine.analysis.figures import Figures
from engine.analysis.focus import focus_of
from engine.analysis.leverage import leverage_of
from engine.analysis.variations import NobodyLeftError, Variation, VariedInputs, variations_of
from engine.evaluation.vectors import Inputs
from engine.logic.model import Logic
from engine.logic.store import TooLargeError
from engine.study.problems import Problem
from engine.study.schema import Study

# For all variations together, in nodes × vectors.
WORK_LIMIT = 2**32
LEVERAGE_RESULTS = 4
_TOO_LARGE = "The study is too large to analyse this many times."


def panel_results(
    study: Study, logic: Logic, inputs: Inputs, on_stage: Callable[[str], None]
) -> tuple[Figures, list[Problem]]:
    """`robustness` and `leverage`, if anything rests on the panel, and their warnings."""
    if not any(event.ratings or event.masses for event in study.events):
        return {}, []
    on_stage("Trying variations of the method and the panel")
    try:
        return _results(study, logic, inputs)
    except TooLargeError:
        return {}, [notices.variations_skipped(len(list(variations_of(study))))]


def _results(study: Study, logic: Logic, inputs: Inputs) -> tuple[Figures, list[Problem]]:
    varied = VariedInputs(study, logic, inputs)
    focus = focus_of(study, logic, inputs, varied.may_have_width)
    variations = list(variations_of(study))
    affordable = _affordable(variations, varied.work + sum(one.work for one in focus))
    warnings = [notices.variations_skipped(len(variations) - len(affordable))] if affordable != variations else []

    base_cuts = [one.cuts(inputs) for one in focus]

    def figures(inputs: Inputs, has_base_cuts: bool) -> Figures:
        cuts = base_cuts if has_base_cuts else [one.cuts(inputs) for one in focus]
        return {one.id: one.figure(inputs, own, study.method) for one, own in zip(focus, cuts, strict=True)}

    def entry(variation: Variation) -> Figures:
        if variation not in affordable:
            return {"figures": None, "reason": _TOO_LARGE}
        try:
            return {"figures": figures(varied.under(variation), has_base_cuts=variation.kind == "score")}
        except NobodyLeftError as error:
            return {"figures": None, "reason": str(error)}

    robustness = {
        "results": [one.id for one in focus],
        "base": figures(inputs, has_base_cuts=True),
        "variations": [{"kind": one.kind, "value": one.value, **entry(one)} for one in variations],
    }
    leverage = {}
    if varied.answers.events:
        lowest, highest = (varied.with_aggregates(shapes, study) for shapes in varied.answers.lowest_and_highest())
        for one in focus[:LEVERAGE_RESULTS]:
            if study.method.headline == "point" or all(part.is_searchable for part in one.parts):
                leverage[one.id] = leverage_of(study, one, lowest, highest)
            else:
                warnings.append(notices.leverage_skipped(one.id))
    return {"robustness": robustness, "leverage": leverage}, warnings


def _affordable(variations: list[Variation], work_for_one: int) -> list[Variation]:
    """Experts are left out all in turn or not at all, since a part of them would understate the range."""
    of_method = [one for one in variations if one.kind != "without"]
    for chosen in (variations, of_method):
        if len(chosen) * work_for_one <= WORK_LIMIT:
            return chosen
    return [one for one in variations if one.kind == "weights"]
