"""A study file and its results, side by side."""

from dataclasses import dataclass, field
from functools import cached_property

from engine.results import Result, Results, by_id
from engine.results.loss_verdicts import LossCriterion, loss_criteria
from engine.results.rounded import RoundedResult, RoundedResults, rounded_by_id
from engine.results.rule import Rule
from engine.results.verdicts import Ground, grounds_of, thresholds_of
from engine.study.common_causes import CausePart, parts_of
from engine.study.criteria import Limits
from engine.study.parts import Element
from engine.study.schema import Study as StudyFile


@dataclass(frozen=True)
class AnalysedFile:
    """What the names in any edition's results stand for."""

    file: StudyFile
    # Whether an earlier release computed it, without the corrections in `engine.results.earlier`.
    is_earlier: bool = field(default=False, kw_only=True)

    @cached_property
    def headline_kinds(self) -> dict[str, str]:
        """The results that a study is done for, each with what it is."""
        return (
            {group.id: "group" for group in self.file.groups}
            | {tree.id: "bow-tie top event" for tree in self.file.event_trees if tree.threats}
            | {gate.id: "top event" for gate in self.file.top_gates}
            | {outcome.id: "outcome" for outcome in self.file.outcomes}
        )

    @cached_property
    def parts(self) -> dict[str, CausePart]:
        return parts_of(self.file)

    @cached_property
    def loss_criteria(self) -> dict[str, LossCriterion]:
        return loss_criteria(self.file)

    def thresholds(self, id: str) -> list[float]:
        """List the values at which a result's verdict or band changes, which none of its figures may round across."""
        return thresholds_of(self.file, id)

    def element(self, name: str) -> Element:
        """Find an element of the study, a part of a common-cause group, or a judged loss by its key."""
        if name in self.loss_criteria:
            return NamedLoss.model_construct(id=self.loss_criteria[name].name, key=name)
        return self.file.elements.get(name) or named_part(self.file, self.parts[name])

    def name_of(self, element_id: str) -> str:
        return self.element(element_id).name


@dataclass(frozen=True)
class Analysis(AnalysedFile):
    """The full or the pooled edition."""

    results: Results

    @cached_property
    def by_id(self) -> dict[str, Result]:
        """The result of everything that has a value."""
        return by_id(self.results)

    @cached_property
    def grounds(self) -> dict[str, Ground]:
        """Each verdict with where it came from, the worst first."""
        return grounds_of(self.file, self.results)

    @cached_property
    def rule(self) -> Rule:
        return _rule_of(self.file, self.results)


@dataclass(frozen=True)
class RoundedAnalysis(AnalysedFile):
    """The rounded edition, beside a file that holds no expert and no answer."""

    results: RoundedResults

    @cached_property
    def by_id(self) -> dict[str, RoundedResult]:
        return rounded_by_id(self.results)

    @cached_property
    def grounds(self) -> dict[str, Ground]:
        return grounds_of(self.file, self.results)

    @cached_property
    def rule(self) -> Rule:
        return _rule_of(self.file, self.results)


def is_off_the_matrix(analysis: Analysis | RoundedAnalysis, id: str) -> bool:
    """Tell whether an outcome has no verdict since it is within its limits and the matrix cannot place it."""
    return id in analysis.rule.half_judged and not analysis.results["judged"].get(id)


def _rule_of(file: StudyFile, results: Results | RoundedResults) -> Rule:
    """Make the rule that judged these results. An earlier release placed fewer outcomes on the matrix."""
    return Rule(file, placed={id for id, outcome in results["outcomes"].items() if "risk" in outcome})


class NamedLoss(Element):
    """A judged total or curve among the results. Its name stands for its id, since its `key` is none to show."""

    key: str
    limits: Limits | None = None


def key_of(element: Element) -> str:
    """Give the key of an element's verdict in `judged`."""
    return element.key if isinstance(element, NamedLoss) else element.id


class NamedPart(Element):
    part: CausePart


def named_part(file: StudyFile, part: CausePart) -> NamedPart:
    """Make an element of a common-cause group's part, labelled with the members that fail in it."""
    cause = file.cause_of[part.members[0]]
    if len(part.members) == len(cause.members) > 2:
        who = f"all {len(part.members)} members together"
    else:
        names = " + ".join(file.elements[member].name for member in part.members)
        who = f"{names}, {'together' if len(part.members) > 1 else 'alone'}"
    # Not validated, since a part's name is no id.
    return NamedPart.model_construct(id=part.name, label=f"{cause.name}: {who}", part=part)
