"""What follows from a scenario: its verdict, each result before and after, and the causes that it moves."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from engine.evaluation.ranking import ranks
from engine.notation import figure
from engine.results import Fuzzy, Overall, ScenarioResult
from engine.results.loss_verdicts import Course
from engine.results.rule import JudgedFigure, judged_figures
from engine.results.verdicts import gravity
from engine.study.parts import Element
from engine.study.schema import Group, Outcome, Scenario
from engine.study.values import split_literal
from presentation.analysis import Analysis
from presentation.charts.axes import LEAST_DRAWN
from presentation.deciding import Standing, own_standing, standing_of, with_peak
from presentation.loss_verdicts import named_course
from presentation.sections.cases import case_badges, is_untold, only_points, setting_ids
from presentation.sections.scenario_premises import Premise, premises
from presentation.sections.timeline import Profile, leading_profiles, profiles
from presentation.spans import Text, spaced
from presentation.values import leading_ids, unit_of, value_of
from presentation.words import clipped, joined, sentences, under

MOST_SCENARIOS, MOST_RESULTS, MOST_CAUSES = 8, 40, 25
# Less than this is rounding: the scenario says nothing of such an event.
_UNMOVED = 1e-9


class Change(NamedTuple):
    """A result without a scenario and with it."""

    element: Element
    unit: str | None
    own: Standing
    new: Standing
    thresholds: Sequence[float]
    variation: float | None = None

    @property
    def before(self) -> float:
        return self.own.figures["point"]

    @property
    def after(self) -> float:
        return self.new.figures["point"]

    @property
    def in_words(self) -> str:
        return change_in_words(self.before, self.after)

    @property
    def former_verdict(self) -> str | None:
        """The verdict without the scenario, if it has another with it."""
        return self.own.verdict if self.new.verdict not in (None, self.own.verdict) else None


def change_in_words(before: float, after: float) -> str:
    """Put a change as a percentage or, where it is great, as a factor.

    >>> [change_in_words(0.01, after) for after in (0.01, 0.0125, 0.004, 0.5, 1e-5, 0)]
    ['no change', '+25%', '−60%', '× 50', '÷ 1,000', 'to 0']
    """
    if abs(after - before) <= _UNMOVED * before:
        return "no change"
    if min(before, after) <= LEAST_DRAWN:
        return "from 0" if after > before else "to 0"
    ratio = after / before
    if 0.1 < ratio < 2:
        percent = 100 * abs(ratio - 1)
        return "under 0.1%" if percent < 0.1 else f"{'+' if ratio > 1 else '−'}{percent:.{int(percent < 10)}f}%"
    times = float(f"{max(ratio, 1 / ratio):.3g}")
    return f"{'×' if ratio > 1 else '÷'} {f'{times:,g}' if times < 1e5 else figure(times)}"


class Findings(NamedTuple):
    """A scenario as it was analysed, with its results."""

    analysis: Analysis
    scenario: Scenario
    result: ScenarioResult

    @property
    def is_timed(self) -> bool:
        return "timeline" in self.result

    @property
    def premises(self) -> list[Premise]:
        return premises(self.analysis.file, self.scenario)

    @property
    def evidence(self) -> float | None:
        """The probability of what is observed, if anything is."""
        return self.result["evidence_probability"] if self.scenario.observed or self.scenario.observed_at else None

    @property
    def evidence_given(self) -> str:
        """Say what the evidence's probability is given, as in ", given “Leak”".

        An observed frequency outcome stands for its path alone, which follows its tree's top event or initiator.
        """
        file, starts = self.analysis.file, []
        for id in self.observed_ids:
            element = file.elements[id]
            for one in map(file.elements.__getitem__, element.outcomes if isinstance(element, Group) else [id]):
                if isinstance(one, Outcome) and file.unit_of(one) is not None:
                    tree = file.tree_of[one.id]
                    starts.append(f"“{clipped(self.analysis.name_of(tree.initiator or tree.id), 100)}”")
        return f", given {joined(dict.fromkeys(starts))}" if starts else ""

    @property
    def observed_ids(self) -> list[str]:
        steps = (*self.scenario.observed, *(step for one in self.scenario.observed_at for step in one.observed))
        return [split_literal(step)[0] for step in steps]

    @property
    def own_verdict(self) -> Overall:
        return self.analysis.results["verdict"]

    @property
    def verdict(self) -> Overall:
        return self.result["verdict"]

    @property
    def is_judged(self) -> bool:
        """Whether the study has anything to judge, or says that it is not fully judged."""
        return bool(self.analysis.results["judged"]) or not self.own_verdict["complete"]

    @property
    def setting_ids(self) -> list[str]:
        return setting_ids(self.analysis, self.result)

    @property
    def remark(self) -> str:
        """Say which result sets a verdict that is not the study's, or why there is none."""
        if not self.is_judged:
            return ""
        is_timeless = self.analysis.file.timeline and not self.is_timed and "fuzzy" not in self.result
        if is_untold(self.verdict):
            if is_timeless:
                return "Only points are known, and they leave the timeline out."
            if self.is_timed and self.analysis.rule.judge_by == "point":
                return "Only its timeline is known."
            return "It is too large to judge." if "fuzzy" in self.result else only_points(self.analysis)
        reached, setter = self.verdict["overall"], ""
        if reached and self.verdict != self.own_verdict:
            name = f"“{clipped(self.analysis.name_of(self.setting_ids[0]), 100)}”"
            setter = f"{name} becomes acceptable." if reached == "acceptable" else f"{name} sets it."
        return sentences(setter, reached and is_timeless and "This leaves the timeline out.")

    @property
    def verdicts(self) -> list[tuple[str, Text]]:
        """Set the scenario's verdict beside the study's."""
        if not self.is_judged:
            return []
        return [
            ("Verdict without it", case_badges(self.own_verdict)),
            ("Verdict with it", spaced(case_badges(self.verdict), under(self.remark))),
        ]

    def profiles(self) -> list[Profile]:
        """Follow the leading results through a scenario with times."""
        return leading_profiles(self.analysis, profiles(self.analysis, self.scenario))

    def changes(self, ids: Iterable[str]) -> list[Change]:
        """Compare those of these results and losses that the study and the scenario both have."""
        return [change for id in ids if (change := self.change(id))] if not self.is_timed else []

    def change(self, id: str) -> Change | None:
        """Compare a result or, in a scenario with times, its peaks. None if the scenario or the study lacks it."""
        analysis, result = self.analysis, self.result
        if id in analysis.loss_criteria:
            return self._change_of_loss(id)
        if id not in analysis.by_id or id not in (result["timeline"] if self.is_timed else result)["values"]:
            return None
        before, verdict = own_standing(analysis, id), result["judged"].get(id)
        if self.is_timed:
            own, new = (max(one["timeline"]["values"][id]) for one in (analysis.results, result))
            before = standing_of(analysis, id, {"point": own}, before.verdict)
            after = standing_of(analysis, id, {"point": new}, verdict)
        else:
            figures: dict[JudgedFigure, float] = {"point": result["values"][id]}
            if fuzzy := result.get("fuzzy", {}).get(id):
                figures = judged_figures({"point": figures["point"], "fuzzy": fuzzy})
            after = standing_of(analysis, id, with_peak(figures, result.get("peaks", {}).get(id)), verdict)
        variation = result.get("variation", {}).get(id)
        return Change(analysis.element(id), unit_of(analysis, id), before, after, analysis.thresholds(id), variation)

    def _change_of_loss(self, key: str) -> Change | None:
        """Compare a total, or the points of the step of a curve that is gravest in the scenario."""
        analysis, criterion = self.analysis, self.analysis.loss_criteria[key]
        if not (courses := criterion.in_scenario(analysis.results, self.result, analysis.rule.figures)):
            return None
        (own, course), fuzzy = courses, self.result.get("fuzzy", {}).get(key)

        def standing(of: Course, fuzzy: Fuzzy | None, verdict: str | None) -> Standing:
            figures = criterion.fuzzy_figures(fuzzy) if fuzzy else {}
            figures["point"] = of.peak.value
            return standing_of(analysis, key, with_peak(figures, None), verdict, of.limits)

        before = standing(own, fuzzy and value_of(analysis, key)["fuzzy"], analysis.results["judged"].get(key))
        after = standing(course, fuzzy, self.result["judged"].get(key))
        return Change(named_course(criterion, course), criterion.unit, before, after, course.peak.thresholds)

    def compared(self) -> list[Change]:
        """Compare the leading results, first those whose verdict changes and then the gravest."""
        changes = self.changes([*leading_ids(self.analysis), *self.analysis.loss_criteria])
        return sorted(changes, key=lambda one: (not one.former_verdict, -gravity(one.new.verdict)))

    def causes(self) -> dict[str, int | None]:
        """Rank the events that it moves, from the one that rises most."""
        variation = self.result["variation"]
        moved = {id: value for id, value in variation.items() if value is not None and abs(value) > _UNMOVED}
        ranked = sorted(zip(moved, ranks(list(moved.values())), strict=True), key=lambda pair: pair[1])
        # An event whose point is 0 has no variation, and yet a scenario may set it.
        return dict(ranked) | {
            id: None for id, value in variation.items() if value is None and self.result["values"][id]
        }

    def given(self, id: str) -> str:
        """Say whether the scenario itself fixes an event."""
        return "Set by the scenario" if id in self.scenario.set else "Observed" * (id in self.observed_ids)


def findings_of(analysis: Analysis) -> list[Findings]:
    results = analysis.results.get("scenarios", {})
    return [Findings(analysis, one, results[one.id]) for one in analysis.file.scenarios if one.id in results]


def foremost(every: list[Findings]) -> list[Findings]:
    """Choose the scenarios that there is room for, in the study's order. Those with the worst verdicts stay."""
    gravest = sorted(every, key=lambda one: -gravity(one.verdict["overall"]))[:MOST_SCENARIOS]
    kept = {one.scenario.id for one in gravest}
    return [one for one in every if one.scenario.id in kept]
