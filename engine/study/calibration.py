"""The parts of a study file that hold questions with known answers."""

from typing import Annotated

from pydantic import Field

from engine.study import values
from engine.study.parts import Element, Part
from engine.study.values import Id, Positive, Probability, one_of, read_by


def read_quantiles(value: object) -> tuple[float, ...]:
    low, middle, high = values.numbers(value, values.number, (3,), "[5%, 50%, 95%], such as [2, 10, 40]")
    if not low < middle < high:
        raise ValueError("does not rise strictly. Give the 5%, 50% and 95% quantiles, each above the one before.")
    return low, middle, high


class Question(Element):
    REQUIRED = ("id", "answer")
    UNSAID_IF_EMPTY = ("quantiles",)

    answer: Annotated[float, read_by(values.number)] = 1.0
    axis: Annotated[str, read_by(one_of("linear", "log"))] = "linear"
    quantiles: dict[Id, Annotated[tuple[float, ...], read_by(read_quantiles)]] = Field(default_factory=dict)


class Calibration(Part):
    overshoot: Positive = 0.1
    cutoff: Probability = 0.0
    questions: tuple[Question, ...] = ()
