"""Money, plans and what a measure changes, in plain words."""

import math
from collections.abc import Collection, Mapping, Sequence

from engine.notation import counted, rounded_count
from engine.study.events import Event
from engine.study.measures import Appraisal, Change
from engine.study.proof_tests import is_retest
from engine.study.schema import Outcome
from engine.study.schema import Study as StudyFile
from engine.study.units import as_typed
from presentation.loss_words import loss_in_words, person_in
from presentation.words import clipped, joined, number

_MOST_DIGITS, _LONGEST_NAME = 12, 100


def money(amount: float, currency: str, digits: int = 2) -> str:
    """Write an amount to so many significant digits. With two, as in a summary, millions are in words.

    >>> [money(amount, "GBP").replace("\\xa0", " ") for amount in (251_062, 3e6, 0, -1234, 0.641)]
    ['GBP 250,000', 'GBP 3 million', 'GBP 0', '−GBP 1,200', 'GBP 0.64']
    >>> [money(amount, "GBP", 3).replace("\\xa0", " ") for amount in (5_636_158, 12.34, 2.5)]
    ['GBP 5,640,000', 'GBP 12.30', 'GBP 2.50']
    """
    size = float(f"{abs(amount):.{digits}g}")
    if size >= 1e15 or 0 < size < 0.01:
        written = number(size, digits=min(digits, 3))
    elif size >= 1e6 and digits <= 2:
        written = rounded_count(size)
    else:
        written = f"{size:,.2f}".removesuffix(".00")
    return "−" * (amount < 0) + f"{clipped(currency, 20)} {written}".replace(" ", "\u00a0")


def typed_money(amount: float, currency: str) -> str:
    """Write an amount that was typed, with all its digits."""
    return money(amount, currency, _MOST_DIGITS)


def digits_apart(one: float, other: float, least: int) -> int:
    """Count the digits at which two amounts that are compared do not read as equal, unless they are.

    >>> digits_apart(251_062, 828_560, 2), digits_apart(251_062, 249_000, 2), digits_apart(5, 5, 2)
    (2, 3, 2)
    """
    return next((count for count in range(least, 10) if f"{one:.{count}g}" != f"{other:.{count}g}"), least)


def period_in_words(appraisal: Appraisal) -> str:
    """Say over what time costs and losses are added up.

    >>> period_in_words(Appraisal(years=20, discount_rate=0.035)), period_in_words(Appraisal(years=1))
    ('over 20 years, discounted at 3.5% a year', 'over 1 year')
    """
    rate = f", discounted at {100 * appraisal.discount_rate:.6g}% a year" if appraisal.discount_rate else ""
    return f"over {counted(appraisal.years, 'year')}{rate}"


def measure_names(file: StudyFile, ids: Collection[str]) -> list[str]:
    """Name measures in the study's order, with their ids where two share a label."""
    names = [clipped(one.name, _LONGEST_NAME) for one in file.measures]
    named = zip(file.measures, names, strict=True)
    return [name if names.count(name) == 1 else f"{name} ({one.id})" for one, name in named if one.id in ids]


def plan_in_words(file: StudyFile, ids: Collection[str]) -> str:
    """Name a plan within a sentence."""
    return joined((f"“{name}”" for name in measure_names(file, ids)), most=12) or "doing nothing"


def plan_title(file: StudyFile, ids: Collection[str]) -> str:
    """Name a plan in a cell."""
    return " + ".join(measure_names(file, ids)) or "Do nothing"


def change_in_words(file: StudyFile, change: Change) -> str:
    """Say what one change of a measure does, with no full stop. An id that the file lacks stands as it is."""

    def called(id: str | None) -> str:
        if not id:
            return "something that was deleted"
        return f"“{clipped(file.elements[id].name, _LONGEST_NAME) if id in file.elements else id}”"

    if change.guard or change.by:
        return f"Add {'the barrier' if change.by else 'as a barrier'} {called(change.by)} to {called(change.guard)}"
    if change.outcome or change.losses:
        outcome, losses = file.elements.get(change.outcome or ""), change.losses or {}
        today = outcome.all_losses if isinstance(outcome, Outcome) else {}
        before = losses_in_words(file, {unit: today[unit] for unit in losses if unit in today})
        said = f"Change the loss of {called(change.outcome)} to {losses_in_words(file, losses)}"
        return f"{said}, in place of {before}" if before else said
    event, like = (file.elements.get(id or "") for id in (change.event, change.like))
    is_frequency, factor = bool(event and file.unit_of(event)), 1.0 if change.factor is None else change.factor
    if factor == 0:
        return f"Rule out {called(change.event)}"
    if change.factor is not None and not change.like:
        return f"Make {called(change.event)} {_times(factor, is_frequency)}"
    said = f"Give {called(change.event)} the value of {called(change.like)}"
    if isinstance(event, Event) and isinstance(like, Event) and is_retest(file, change):
        new, old = (_interval(file, one) for one in (like, event))
        own = math.prod(file.factors_of(event))
        if new != old and own:
            said = f"Test {called(change.event)} every {new}, in place of every {old}"
            factor *= math.prod(file.factors_of(like)) / own
    return said if math.isclose(factor, 1) else f"{said}, and make it {_times(factor, is_frequency)}"


def _times(factor: float, is_frequency: bool) -> str:
    """Say what a factor does.

    >>> _times(0.1, False), _times(0.3, True), _times(2, False)
    ('10 times less likely', '3.33 times less frequent', '2 times as likely')
    """
    times = f"{float(f'{1 / factor:.3g}'):,.12g} times less" if 0 < factor < 1 else f"{factor:,.12g} times as"
    return f"{times} {'frequent' if is_frequency else 'likely'}"


def _interval(file: StudyFile, event: Event) -> str:
    return interval_in_words(file.valued(event).test_interval or 0.0, file.time_unit)


def interval_in_words(time: float, time_unit: str) -> str:
    """Word a time to follow “every”.

    >>> interval_in_words(8760, "hour"), interval_in_words(2190, "hour")
    ('year', '3 months')
    """
    amount, unit = as_typed(time, time_unit, is_rate=False)
    return unit.removesuffix("s") if amount == "1" else f"{float(amount):,.6g} {unit.removesuffix('s')}s"


def losses_in_words(file: StudyFile, losses: Mapping[str, float | Sequence[float]]) -> str:
    """Write losses with their units, each with its likeliest value and any range."""

    def written(unit: str, loss: float | Sequence[float]) -> str:
        if file.appraisal and unit == file.appraisal.currency:
            return f"{clipped(unit, 20)}\u00a0{loss_in_words(loss)}"
        return f"{'a ' * bool(person_in(unit))}{loss_in_words(loss)} {clipped(unit, _LONGEST_NAME)}"

    return joined([written(unit, loss) for unit, loss in losses.items()]) if losses else ""
