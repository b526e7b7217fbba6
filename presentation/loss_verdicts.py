"""The figure that decided the verdict on a total loss or on a curve, and the words that explain it."""

from typing import NamedTuple

from engine.results import FIGURES, TotalLoss
from engine.results.loss_verdicts import Course, LossCriterion, Reading, Series
from engine.results.rule import JudgedFigure
from engine.results.verdicts import Ground, gravity
from engine.study.criteria import Limits
from presentation.analysis import Analysis, NamedLoss
from presentation.charts.marks import is_fuzzy
from presentation.clock import clock_of
from presentation.loss_words import unit_after_figure
from presentation.words import FIGURE_NAMES, capitalised, clipped, figure_of, number, sentences, standing, with_unit

_LONGEST_UNIT = 60


def course_of(analysis: Analysis, key: str, series: Series) -> Course | None:
    return analysis.loss_criteria[key].course(series, analysis.rule.figures)


def named_course(criterion: LossCriterion, course: Course) -> NamedLoss:
    """Name a total, or the step of a curve, with its limits. What a line allows has the digits of any other figure."""
    if course.loss is None:
        return NamedLoss.model_construct(id=criterion.name, key=criterion.key, limits=course.limits)
    acceptable, tolerable = (limit and float(f"{limit:.3g}") for _, limit in course.limits)
    limits = Limits.model_construct(acceptable=acceptable, tolerable=tolerable)
    return NamedLoss.model_construct(
        id=f"{criterion.name} at {amount(course.loss)} or more", key=criterion.key, limits=limits
    )


def amount(loss: float) -> str:
    """Write the loss of a step.

    >>> amount(4.0), amount(65.25), amount(20_000), amount(2_512_345.6)
    ('4', '65.25', '20,000', '2,512,350')
    """
    return f"{float(f'{loss:.6g}'):,.12g}" if 1e-3 <= loss < 1e11 else number(loss)


class Decided(NamedTuple):
    """A loss's verdict, with the reading that gave it. A curve may have no step that is judged."""

    analysis: Analysis
    ground: Ground
    reading: Reading | None
    when: str = ""  # if the timeline gives the verdict

    @property
    def criterion(self) -> LossCriterion:
        return self.analysis.loss_criteria[self.ground.id]

    @property
    def result(self) -> TotalLoss:
        return self.analysis.results["expected_loss"][self.criterion.place]

    @property
    def figure(self) -> str:
        """The deciding figure, with its unit."""
        if not self.reading:
            return ""
        unit = unit_after_figure(self.criterion.unit or "", self.criterion.total.loss_unit)
        return with_unit(self._written(self.reading), clipped(unit, _LONGEST_UNIT))

    @property
    def reason(self) -> str:
        reading = self.reading
        if reading is None:
            return "No outcome has a loss that its lines apply to."
        if self.when:
            subject = "it reaches" if reading.loss is None else f"{self._step(reading)} reaches"
            said = f"In the timeline {subject} {self.figure} {self.when}"
            against = f", which is {self._standing(reading)}." if reading.loss is None else f". {_lines(reading)}"
            return f"{said}{against} With time left out it would be {self.ground.without_time}."
        name = FIGURE_NAMES[reading.figure] if is_fuzzy(self.result) else "value"
        if reading.loss is None:
            its = "The top of its range" if name == FIGURE_NAMES["worst"] else f"Its {name}"
            said = f"{its}, {self.figure}, is {self._standing(reading)}."
        else:
            its = (
                f"is {self.figure} at the {name}" if name == FIGURE_NAMES["worst"] else f"has a {name} of {self.figure}"
            )
            said = f"{capitalised(self._step(reading))} {its}. {_lines(reading)}"
            if all(loss != reading.loss for loss, _ in self.result["curves"]["point"]):
                said += f" The {amount(reading.loss)} is the {name} of an uncertain loss."
        return sentences(said, *(self._otherwise(figure) for figure in FIGURES))

    @property
    def at_worst(self) -> str | None:
        """The verdict at the top of the range, if that is worse."""
        verdicts = self.criterion.verdicts_in(self.analysis.results["expected_loss"])
        return verdicts["worst"] if verdicts and gravity(verdicts["worst"]) > gravity(self.ground.verdict) else None

    @property
    def crossing(self) -> str:
        return self._otherwise("worst") if self.at_worst else ""

    def _otherwise(self, figure: JudgedFigure) -> str:
        """Say what another figure would make of it, if that is another verdict."""
        other = self.criterion.deciding(self.analysis.results["expected_loss"], [figure])
        if not other or other.verdict == self.ground.verdict:
            return ""
        if other.loss is not None:
            by = "At the top of its range" if figure == "worst" else f"By the {FIGURE_NAMES[figure]}s"
            return f"{by} the curve would be {other.verdict}."
        its = "The top of its range" if figure == "worst" else f"Its {FIGURE_NAMES[figure]}"
        return f"{its}, {self._written(other)}, would be {other.verdict}."

    def _written(self, reading: Reading) -> str:
        return figure_of(self.result, reading.value, reading.thresholds)

    def _step(self, reading: Reading) -> str:
        return f"a loss of {amount(reading.loss or 0)} {clipped(self.criterion.total.loss_unit, _LONGEST_UNIT)} or more"

    def _standing(self, reading: Reading) -> str:
        return standing(self.ground.verdict, {name: limit for name, limit in reading.limits if limit is not None})


def _lines(reading: Reading) -> str:
    (first, most), *others = (
        (name, number(limit, limits=[reading.value])) for name, limit in reading.limits if limit is not None
    )
    return f"There the {first} line allows {most}{''.join(f', and the {name} line {one}' for name, one in others)}."


def decided(analysis: Analysis, key: str) -> Decided:
    """Trace the verdict of a loss that has one."""
    ground, results, clock = analysis.grounds[key], analysis.results, clock_of(analysis.file)
    if ground.is_over_time and clock and (course := course_of(analysis, key, results["timeline"]["values"])):
        time = results["timeline"]["times"][course.values.index(course.peak.value)]
        return Decided(analysis, ground, course.peak, f"after {clock.said(time)}" if time else "at the start")
    return Decided(analysis, ground, analysis.loss_criteria[key].deciding(results["expected_loss"], ground.figures))
