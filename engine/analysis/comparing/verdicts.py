"""The verdict of the study in each run, and why that of a result moved."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

from engine.analysis.comparing.moves import Analysed, conversion, distance, factor_between, name_in
from engine.results.comparison import StudyVerdicts, VerdictMove
from engine.results.loss_verdicts import LossCriterion
from engine.results.rule import judged_figures, worst
from engine.results.verdicts import gravity
from engine.study.losses import totals_of
from engine.study.units import kind_of_unit

# What a verdict rests on. The criteria are the limits, the severity and the matrix.
_GROUNDS = ("figures", "timeline", "judge_by", "criteria")


def study_verdicts(before: Analysed, after: Analysed) -> StudyVerdicts:
    old, new = before.results["judged"], after.results["judged"]
    moves: list[VerdictMove] = [
        {
            "id": id,
            "name": name_in(before, after, id),
            "before": old.get(id),
            "after": new.get(id),
            "reasons": _reasons(before, after, id),
        }
        for id in new | old
        if old.get(id) != new.get(id)
    ]
    moves.sort(key=lambda one: (-max(gravity(one["before"]), gravity(one["after"])), -gravity(one["after"])))
    return {"before": before.results["verdict"], "after": after.results["verdict"], "moves": moves}


def _reasons(before: Analysed, after: Analysed, id: str) -> list[str]:
    """Name each ground that changes the verdict when it alone is taken from the other run, whatever the rest is."""
    if id in before.loss_criteria or id in after.loss_criteria:
        return _reasons_of_loss(before, after, id)
    if id not in before.by_id or id not in after.by_id:
        return ["added" if id in after.by_id else "deleted"]
    scale = conversion(before, after, id)
    if scale is None:
        return ["unit"]
    if id not in before.results["judged"] or id not in after.results["judged"]:
        return list(_other_criteria(before, after, id, scale))
    sides, scales = (before, after), (scale, 1.0)
    figures = [judged_figures(side.by_id[id]) for side in sides]
    timelines = [side.results["timeline"]["values"].get(id, []) if "timeline" in side.results else [] for side in sides]
    peaks = [[max(values)] if values else [] for values in timelines]

    def verdict(of_figures: int, of_timeline: int, of_judge_by: int, of_criteria: int) -> str | None:
        values = [figures[of_figures][one] * scales[of_figures] for one in sides[of_judge_by].rule.figures]
        values += [peak * scales[of_timeline] for peak in peaks[of_timeline]]
        rule = sides[of_criteria].rule
        return rule.told(id, worst(rule.of_figure(id, value / scales[of_criteria]) for value in values))

    return [
        reason
        for ground in _grounds_that_matter(verdict)
        for reason in (_other_criteria(before, after, id, scale) if ground == "criteria" else [ground])
    ]


def _grounds_that_matter(verdict: Callable[[int, int, int, int], str | None]) -> Iterator[str]:
    """`verdict` takes, for each of the grounds, 0 for the earlier run's or 1 for the later one's."""
    verdicts = {choice: verdict(*choice) for choice in product((0, 1), repeat=len(_GROUNDS))}
    for place, ground in enumerate(_GROUNDS):
        if any(own != verdicts[(*choice[:place], 1, *choice[place + 1 :])] for choice, own in verdicts.items()):
            yield ground


def _reasons_of_loss(before: Analysed, after: Analysed, key: str) -> list[str]:
    """Do the same for a total or a curve. Its losses count among its figures."""
    sides = before, after
    if key not in before.loss_criteria or key not in after.loss_criteria:
        side, other = sides if key in before.loss_criteria else (after, before)
        if any(total.name == side.loss_criteria[key].total.name for total in totals_of(other.study)):
            return ["limits"]
        return ["added" if side is after else "deleted"]
    criteria = [side.loss_criteria[key] for side in sides]
    if len({kind_of_unit(one.total.per) for one in criteria}) > 1:
        return ["unit"]

    def verdict(of_figures: int, of_timeline: int, of_judge_by: int, of_criteria: int) -> str | None:
        def criterion(of: int) -> LossCriterion:
            return criteria[of]._replace(total=replace(criteria[of].total, about=criteria[of_criteria].total.about))

        figures, timeline = sides[of_judge_by].rule.figures, sides[of_timeline].results.get("timeline")
        reading = criterion(of_figures).deciding(sides[of_figures].results["expected_loss"], figures)
        course = criterion(of_timeline).course(timeline["values"], figures) if timeline else None
        return worst(["acceptable", reading and reading.verdict, course and course.peak.verdict])

    return ["limits" if ground == "criteria" else ground for ground in _grounds_that_matter(verdict)]


def _other_criteria(before: Analysed, after: Analysed, id: str, scale: float) -> Iterator[str]:
    """Name those of a result's criteria that differ. A limit that is the same number in another unit does."""
    old, new = (side.study.elements[id] for side in (before, after))
    for name in ("acceptable", "tolerable"):
        was, now = (getattr(getattr(one, "limits", None), name, None) for one in (old, new))
        if (was, now) != (None, None) and distance(factor_between(was, now, scale)):
            yield "limits"
            break
    severities = [getattr(one, "severity", None) for one in (old, new)]
    if severities[0] != severities[1]:
        yield "severity"
    if not all(severities):
        return
    if before.study.matrix != after.study.matrix:
        yield "matrix"
    elif (id in before.rule.placed) != (id in after.rule.placed):
        # The units can be converted and the matrix is the same, so only an earlier release can have missed it.
        yield "correction"
    elif scale != 1 and not after.study.matrix.unit:
        yield "unit"
