"""A run's limits of time and memory, and what its lead is told when it meets one."""

from dataclasses import dataclass

from engine.study.problems import Problem, StudyError

# By a phrase in the stage's name: what makes that stage smaller.
_REMEDIES = {
    "monte carlo": "Ask for fewer Monte Carlo samples",
    "cut set": "List fewer cut sets, or analyse the tree's subtrees as studies of their own",
    "variation": "Name fewer results under focus, or use fewer α levels",
    "scenario": "Keep fewer scenarios, or observe fewer gates in each",
    "timeline": "Give the timeline fewer steps",
    "logic": "Analyse independent subtrees as studies of their own, and enter their results as events",
}
_OTHERWISE = "Split the study, or use fewer α levels"


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: int


class OverLimit(StudyError):
    def __init__(self, code: str, limit: str, setting: str, stage: str) -> None:
        remedy = next((remedy for phrase, remedy in _REMEDIES.items() if phrase in stage.lower()), _OTHERWISE)
        message = (
            f"The analysis was stopped at its limit of {limit}, at the stage “{stage}”. "
            f"{remedy}. Or have {setting} raised on the server."
        )
        super().__init__([Problem(code, "run", message)])
        self.stage = stage


def out_of_time(limits: Limits, stage: str) -> OverLimit:
    return OverLimit("time-limit", f"{limits.seconds:g} seconds", "ELICITREE_RUN_SECONDS", stage)


def out_of_memory(limits: Limits, stage: str) -> OverLimit:
    return OverLimit("memory-limit", f"{limits.megabytes:,} MB of memory", "ELICITREE_RUN_MEGABYTES", stage)
