"""The value of an expression: a number, perhaps with its spread and with the failure rate that it comes from."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from engine.formats.mission_time import ASSUMED_HOURS
from engine.formats.open_psa import periodic_tests, readings, units
from engine.formats.open_psa.arithmetic import DEVIATES, OPERATIONS, deviate, spread_after, unfit
from engine.formats.open_psa.definitions import Definition, Draft
from engine.formats.open_psa.markup import (
    FOREVER,
    Nested,
    UnreadError,
    counted,
    misplaced,
    named,
    own_attributes,
    required,
    truth_of,
    unsupported,
    unwound,
)
from engine.formats.open_psa.values import Rated, Value
from engine.study import values
from engine.study.problems import shown
from engine.time_units import HOURS, usual_name

_OVER_TIME = ("exponential", "GLM", "Weibull")
_NOT_HOURS = ("years", "years-1", "fit")
_NO_COUNTERPART = {
    "histogram": "Use a lognormal, normal, gamma, beta or uniform deviate.",
    "extern-function": "No outside code is run. Give its value as a number.",
}


@dataclass(frozen=True)
class Place:
    """Where an expression stands."""

    scope: str = ""
    owner: str = ""  # what a note calls the holder of the whole expression
    parameter: str = ""
    initiating_event: str | None = None
    states: Mapping[str, str] = field(default_factory=dict)


class Expressions:
    """The values of a model, each in the higher of its readings."""

    def __init__(self, draft: Draft, mission_hours: float | None) -> None:
        self.draft = draft
        self.study_hours = HOURS.get(usual_name(draft.own.get("time-unit", "hour")), 1)
        self.needs_mission_time = False
        self.doubts: dict[tuple[str, str], None] = {}  # each value with two readings, and the sentence about it
        self._mission_note = (
            f"The mission time is {mission_hours:.12g} hours, as given, for {{}}."
            if mission_hours
            else f"The model does not hold its mission time, so it is taken as {ASSUMED_HOURS:g} hours for {{}}."
        )
        mission = Value(mission_hours or ASSUMED_HOURS, unit=units.UNITS["hours"], notes=(self._mission_note,))
        self._converted = _Reading(draft, mission, self.study_hours, trusts_the_model=False)
        self._by_hand = _Reading(draft, mission, self.study_hours, trusts_the_model=True)

    def value_of(self, expression: Element, place: Place) -> Value:
        """Give a value that has no unit, such as a probability."""
        return self._higher(lambda reading: reading.plain(expression, place), place.owner, is_frequency=False)

    def value_of_parameter(self, parameter: Definition) -> Value:
        return self._higher(lambda reading: reading.of_parameter(parameter), parameter.name, is_frequency=True)

    def plain_number(self, expression: Element, place: Place, holder: Element) -> float:
        return _fixed(self.value_of(expression, place), holder)

    def _higher(self, read: Callable[["_Reading"], Value], owner: str, *, is_frequency: bool) -> Value:
        converted, by_hand, fault = None, None, None
        try:
            converted = by_hand = read(self._converted)
        except UnreadError as error:
            fault = error
        if self._converted.has_other_units:
            by_hand = None
            with suppress(UnreadError):
                by_hand = read(self._by_hand)
        if fault and not by_hand:
            raise fault
        value, doubt = readings.higher(converted, by_hand, is_frequency=is_frequency)
        if doubt:
            self.doubts[owner, doubt] = None
        for sentence in value.notes:
            self.draft.notes.add(sentence, owner)
        self.needs_mission_time |= self._mission_note in value.notes
        return value

    def note_unused_parameters(self) -> None:
        for parameter in self.draft.model.of_kind["parameter"]:
            if parameter not in self._converted.parameters and parameter not in self._by_hand.parameters:
                self.draft.notes.add("Parameters that nothing uses are left out: {}.", parameter.name)
            elif not own_attributes(parameter.element):
                self.draft.notes.add("Parameters were replaced by their values: {}.", parameter.name)


class _Reading:
    """Works out expressions. If it trusts the model, it leaves as written what the model may have converted itself."""

    def __init__(self, draft: Draft, mission: Value, study_hours: float, *, trusts_the_model: bool) -> None:
        self.draft, self.study_hours, self.trusts_the_model = draft, study_hours, trusts_the_model
        self.has_other_units = False  # than hours, so far
        self.parameters: dict[Definition, Value | UnreadError] = {}
        self._open: dict[Definition, None] = {}
        self._mission = mission

    def plain(self, expression: Element, place: Place) -> Value:
        value = self._finished(self._value(expression, place))
        if self.trusts_the_model and readings.hides_a_time(value, expression):
            return readings.as_written(value).noting(*value.notes)
        return units.plain(value, expression)

    def of_parameter(self, parameter: Definition) -> Value:
        return self._finished(self._parameter(parameter, parameter.element))

    def _finished(self, call: Nested[Value]) -> Value:
        try:
            return unwound(call)
        except UnreadError as fault:
            self.parameters.update(dict.fromkeys(self._open, fault))
            self._open.clear()
            raise

    def _declared(self, value: Value, element: Element) -> Value:
        self.has_other_units |= element.get("unit") in _NOT_HOURS
        return units.as_declared(value, element)

    def _value(self, element: Element, place: Place) -> Nested[Value]:
        tag = element.tag
        if place.initiating_event is not None:
            self.draft.spend()
        if tag in ("float", "int", "bool"):
            counted(element, 0)
            return Value(float(truth_of(element)) if tag == "bool" else _number(element))
        if tag == "parameter":
            value: Value = yield self._parameter(self.draft.model.find(element, place.scope), element)
            return self._declared(value, element)
        if tag == "system-mission-time":
            if element.get("unit", "hours") not in ("hours", "years"):
                raise UnreadError(element, f"{named(element)} is a time. Give it the unit hours or years.")
            return self._declared(self._mission, element)
        if tag in ("test-initiating-event", "test-functional-event"):
            return Value(float(_test(element, place)))
        if tag in ("ite", "switch"):
            chosen: Value = yield self._chosen(element, place)
            return chosen
        if tag in _NO_COUNTERPART:
            raise unsupported(element, _NO_COUNTERPART[tag])
        sizes = periodic_tests.SIZES if tag == "periodic-test" else DEVIATES.get(tag)
        if not sizes and tag not in OPERATIONS:
            raise misplaced(element, 'an expression, such as <float value="0.01"/>,')
        arguments = []
        for argument in counted(element, *(sizes or OPERATIONS[tag][0])):
            arguments.append((yield self._value(argument, place)))
        try:
            value = self._result(element, arguments[:-1] if tag == "periodic-test" else arguments, place)
            if math.isfinite(value.number):
                return value
        except (ArithmeticError, ValueError):
            pass
        numbers = shown([argument.number for argument in arguments])
        raise UnreadError(element, f"{named(element)} has no value for {numbers}. Check its arguments.")

    def _result(self, element: Element, arguments: list[Value], place: Place) -> Value:
        notes = [note for one in arguments for note in one.notes]
        stretch = units.stretch_after(element, arguments)
        if self.trusts_the_model and readings.may_be_by_hand(element, arguments, stretch):
            value = _applied(element, [readings.as_written(one) for one in arguments], place)
            return replace(value, is_by_hand=True).noting(*notes)
        written = None
        if self.trusts_the_model and units.is_proportional(element) and any(one.has_units for one in arguments):
            with suppress(ArithmeticError, ValueError, UnreadError):
                written = _applied(element, [readings.as_written(one) for one in arguments], place)
        converted = units.in_common_units(element, arguments, self.study_hours)
        value = replace(
            _applied(element, converted.arguments, place), unit=converted.unit, stretch=stretch, written=written
        )
        return value.noting(*notes, *(note for one in converted.arguments for note in one.notes), *converted.notes)

    def _parameter(self, parameter: Definition, reference: Element) -> Nested[Value]:
        if parameter in self._open:
            raise UnreadError(reference, f"{named(reference)} depends on itself. Give it a value.", "cycle")
        unit = parameter.element.get("unit")
        if unit and reference.get("unit", unit) != unit:
            raise UnreadError(reference, f"{named(reference)} is defined in {shown(unit)}. Use it in that unit.")
        if unit in _NOT_HOURS and reference is not parameter.element:
            sentence = "Values in years or FIT are converted where they meet another unit, as not every tool does: {}."
            self.draft.notes.add(sentence, parameter.name)
        if parameter not in self.parameters:
            self._open[parameter] = None
            place = Place(parameter.scope, parameter=own_attributes(parameter.element).get("shared", parameter.name))
            given: Value = yield self._value(counted(parameter.element, 1)[0], place)
            self.parameters[parameter] = self._declared(given, parameter.element)
            del self._open[parameter]
        value = self.parameters[parameter]
        if isinstance(value, UnreadError):
            raise value.with_traceback(None)
        return value

    def _chosen(self, element: Element, place: Place) -> Nested[Value]:
        *cases, otherwise = counted(element, 3) if element.tag == "ite" else counted(element)
        if element.tag == "switch" and (others := [case for case in cases if case.tag != "case"]):
            raise misplaced(others[0], "<case>")
        notes: list[str] = []
        for condition, then in [cases] if element.tag == "ite" else [counted(case, 2) for case in cases]:
            holds: Value = yield self._value(condition, place)
            notes += holds.notes
            if _fixed(holds, element):
                otherwise = then
                break
        value: Value = yield self._value(otherwise, place)
        return value.noting(*notes)


def _fixed(value: Value, holder: Element) -> float:
    if value.spread:
        raise unfit(value.spread, holder)
    if value.swing:
        raise periodic_tests.varying(holder)
    return value.number


def _number(element: Element) -> float:
    typed = required(element, "value")
    try:
        return values.number(typed)
    except ValueError as error:
        raise UnreadError(element, f"the value {shown(typed)} of {named(element)} {error}") from None


def _test(element: Element, place: Place) -> bool:
    if place.initiating_event is None:
        raise unsupported(element, "Test it in the event tree.", f"{named(element)} in a parameter or a basic event")
    if element.tag == "test-initiating-event":
        return required(element, "name") == place.initiating_event
    return place.states.get(required(element, "name")) == required(element, "state")


def _applied(element: Element, arguments: list[Value], place: Place) -> Value:
    tag, numbers, spreads = element.tag, [one.number for one in arguments], [one.spread for one in arguments]
    if tag == "periodic-test":
        return periodic_tests.tested(element, arguments)
    if tag in DEVIATES:
        return Value(*deviate(element, [_fixed(one, element) for one in arguments], place.parameter))
    number = float(OPERATIONS[tag][1](*numbers))
    rated = swing = None
    if any(one.swing for one in arguments):
        rated, swing = periodic_tests.rated_after(element, arguments), periodic_tests.swing_after(element, arguments)
    elif tag == "exponential" and not spreads[1]:
        rated = Rated({"rate": numbers[0], "mission_time": numbers[1]}, spreads[0])
    elif tag == "GLM" and numbers[0] == 0 and not any((spreads[0], *spreads[2:])):
        until = {"mission_time": numbers[3]} if numbers[3] < FOREVER or not any(numbers[1:3]) else {}
        rated = Rated({"rate": numbers[1], "repair_rate": numbers[2], **until}, spreads[1])
    is_complement = tag == "sub" and len(arguments) == 2 and arguments[0] == Value(1.0)
    return Value(
        number,
        spread_after(element, numbers, spreads),
        rated,
        swing=swing,
        is_at_one_time=tag in _OVER_TIME or any(one.is_at_one_time for one in arguments),
        complement_of=arguments[1] if is_complement else None,
    )
