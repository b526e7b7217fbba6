"""The value of an expression: a number, perhaps with its spread and with the failure rate that it comes from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from engine.formats.open_psa.arithmetic import DEVIATES, OPERATIONS, Spread, deviate, spread_after, unfit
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
from engine.study import values
from engine.study.problems import shown

MISSION_TIME = 8760.0
_OVER_TIME = ("exponential", "GLM", "Weibull", "periodic-test")
_NO_COUNTERPART = {
    "histogram": "Use a lognormal, normal, gamma, beta or uniform deviate.",
    "extern-function": "No outside code is run. Give its value as a number.",
}


@dataclass(frozen=True)
class Value:
    number: float
    spread: Spread | None = None
    # Where a study has the formula: an event's keys for it, and the spread of its rate.
    rated: tuple[dict[str, float], Spread | None] | None = None
    is_at_one_time: bool = False
    complement_of: "Value | None" = field(default=None, repr=False, compare=False)


@dataclass(frozen=True)
class Place:
    """Where an expression stands."""

    scope: str = ""
    parameter: str = ""
    initiating_event: str | None = None
    states: Mapping[str, str] = field(default_factory=dict)


class Expressions:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._parameters: dict[Definition, Value | UnreadError] = {}
        self._open: dict[Definition, None] = {}

    def value_of(self, expression: Element, place: Place) -> Value:
        return self._finished(self._value(expression, place))

    def value_of_parameter(self, parameter: Definition) -> Value:
        return self._finished(self._parameter(parameter, parameter.element))

    def plain_number(self, expression: Element, place: Place, holder: Element) -> float:
        value = self.value_of(expression, place)
        if value.spread:
            raise unfit(value.spread, holder)
        return value.number

    def _finished(self, call: Nested[Value]) -> Value:
        try:
            return unwound(call)
        except UnreadError as fault:
            self._parameters.update(dict.fromkeys(self._open, fault))
            self._open.clear()
            raise

    def note_unused_parameters(self) -> None:
        for parameter in self.draft.model.of_kind["parameter"]:
            if parameter not in self._parameters:
                self.draft.notes.add("Parameters that nothing uses are left out: {}.", parameter.name)
            elif not own_attributes(parameter.element):
                self.draft.notes.add("Parameters were replaced by their values: {}.", parameter.name)

    def _value(self, element: Element, place: Place) -> Nested[Value]:
        tag = element.tag
        if place.initiating_event is not None:
            self.draft.spend()
        if tag in ("float", "int", "bool"):
            counted(element, 0)
            return Value(float(truth_of(element)) if tag == "bool" else _number(element))
        if tag == "parameter":
            value: Value = yield self._parameter(self.draft.model.find(element, place.scope), element)
            return value
        if tag == "system-mission-time":
            if element.get("unit", "hours") != "hours":
                raise unsupported(element, "Give the time as a number.", f"{named(element)} in a unit other than hours")
            self.draft.notes.add(f"The model does not hold its mission time, so it is taken as {MISSION_TIME:g} hours.")
            return Value(MISSION_TIME)
        if tag in ("test-initiating-event", "test-functional-event"):
            return Value(float(_test(element, place)))
        if tag in ("ite", "switch"):
            chosen: Value = yield self._chosen(element, place)
            return chosen
        if tag in _NO_COUNTERPART:
            raise unsupported(element, _NO_COUNTERPART[tag])
        if tag == "periodic-test" and len(element) in (5, 11):
            raise unsupported(element, "Give its value as a number.", f"{named(element)} with {len(element)} arguments")
        if tag not in OPERATIONS and tag not in DEVIATES:
            raise misplaced(element, 'an expression, such as <float value="0.01"/>,')
        arguments = []
        for argument in counted(element, *(DEVIATES.get(tag) or OPERATIONS[tag][0])):
            arguments.append((yield self._value(argument, place)))
        try:
            value = _applied(element, arguments, place)
            if math.isfinite(value.number):
                return value
        except (ArithmeticError, ValueError):
            pass
        numbers = shown([argument.number for argument in arguments])
        raise UnreadError(element, f"{named(element)} has no value for {numbers}. Check its arguments.")

    def _parameter(self, parameter: Definition, reference: Element) -> Nested[Value]:
        if parameter in self._open:
            raise UnreadError(reference, f"{named(reference)} depends on itself. Give it a value.", "cycle")
        unit = parameter.element.get("unit")
        if unit and reference.get("unit", unit) != unit:
            raise UnreadError(reference, f"{named(reference)} is defined in {shown(unit)}. Use it in that unit.")
        if unit in ("years", "years-1", "fit") and reference is not parameter.element:
            sentence = "Units are not converted, and these are not in hours: {}. Check the times that go with them."
            self.draft.notes.add(sentence, parameter.name)
        if parameter not in self._parameters:
            self._open[parameter] = None
            place = Place(parameter.scope, own_attributes(parameter.element).get("shared", parameter.name))
            self._parameters[parameter] = yield self._value(counted(parameter.element, 1)[0], place)
            del self._open[parameter]
        value = self._parameters[parameter]
        if isinstance(value, UnreadError):
            raise value.with_traceback(None)
        return value

    def _chosen(self, element: Element, place: Place) -> Nested[Value]:
        *cases, otherwise = counted(element, 3) if element.tag == "ite" else counted(element)
        if element.tag == "switch" and (others := [case for case in cases if case.tag != "case"]):
            raise misplaced(others[0], "<case>")
        for condition, then in [cases] if element.tag == "ite" else [counted(case, 2) for case in cases]:
            holds: Value = yield self._value(condition, place)
            if holds.spread:
                raise unfit(holds.spread, element)
            if holds.number:
                otherwise = then
                break
        value: Value = yield self._value(otherwise, place)
        return value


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
    if tag in DEVIATES:
        if inner := next(filter(None, spreads), None):
            raise unfit(inner, element)
        return Value(*deviate(element, numbers, place.parameter))
    number = float(OPERATIONS[tag][1](*numbers))
    rated = None
    if tag == "exponential" and not spreads[1]:
        rated = {"rate": numbers[0], "mission_time": numbers[1]}, spreads[0]
    elif tag == "GLM" and numbers[0] == 0 and not any((spreads[0], *spreads[2:])):
        until = {"mission_time": numbers[3]} if numbers[3] < FOREVER or not any(numbers[1:3]) else {}
        rated = {"rate": numbers[1], "repair_rate": numbers[2], **until}, spreads[1]
    is_at_one_time = tag in _OVER_TIME or any(one.is_at_one_time for one in arguments)
    is_complement = tag == "sub" and len(arguments) == 2 and arguments[0] == Value(1.0)
    spread = spread_after(element, numbers, spreads)
    return Value(number, spread, rated, is_at_one_time, arguments[1] if is_complement else None)
