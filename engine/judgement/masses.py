"""Several experts' belief masses as one, by Yager's rule or Dempster's."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext

from engine.study.problems import Problem, StudyError
from engine.study.schema import Event, Expert

CONFLICT_WARNS_ABOVE = 0.5


@dataclass(frozen=True)
class Combined:
    """The first three add up to 1."""

    occurs: float
    does_not: float
    unknown: float
    conflict: float

    @property
    def belief(self) -> float:
        return min(self.occurs, 1.0)

    @property
    def plausibility(self) -> float:
        return min(self.occurs + self.unknown, 1.0)


def combine(event: Event, experts: Iterable[Expert], rule: str) -> Combined:
    """Raises StudyError where Dempster's rule meets total conflict."""
    reliability = {expert.id: expert.reliability for expert in experts if expert.reliability is not None}
    # In decimals 0.3 and 0.7 leave exactly nothing, and the product over a large panel does not fade to 0.
    with localcontext(Context(prec=40)):
        occurs, does_not, unknown, conflict = Decimal(0), Decimal(0), Decimal(1), Decimal(0)
        for expert, mass in (event.masses or {}).items():
            trust = Decimal(repr(reliability.get(expert, 1.0)))
            yes, no = trust * Decimal(repr(mass.occurs)), trust * Decimal(repr(mass.does_not))
            rest = max(1 - yes - no, Decimal(0))
            conflict += occurs * no + does_not * yes
            occurs, does_not = occurs * (yes + rest) + unknown * yes, does_not * (no + rest) + unknown * no
            unknown *= rest
        if rule == "yager":
            unknown += conflict
        elif agreed := occurs + does_not + unknown:
            occurs, does_not, unknown = occurs / agreed, does_not / agreed, unknown / agreed
        else:
            message = f"event {event.id}: its masses are in total conflict, so Dempster's rule gives no result."
            raise StudyError([Problem("total-conflict", f"events.{event.id}.masses", message)])
    return Combined(float(occurs), float(does_not), float(unknown), min(float(conflict), 1.0))
