"""A study's events and gates as definitions, with only the names, connectives and arguments that every tool takes."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement

from engine.formats.open_psa.events import CAUSE_MODELS, UNTESTED, lowest_level
from engine.formats.open_psa.markup import FOREVER, OWN, Notes
from engine.judgement.events import event_value, with_factors
from engine.study import parts
from engine.study.common_causes import valued_members
from engine.study.events import SPREAD_KEYS, Distribution, Event
from engine.study.gates import Gate
from engine.study.panel import raw_weights
from engine.study.problems import Problem, StudyError
from engine.study.schema import CommonCause, Study
from engine.study.units import frequency_factor
from engine.study.values import parse_step
from engine.time_units import HOURS, per_time, usual_name

_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*(-[A-Za-z0-9_]+)*")
# A constant stays a bool for as long as it may still simplify what holds it.
Formula = Element | bool


def own_texts(element: parts.Element, name: str) -> dict[str, str | None]:
    return {
        "id": element.id if element.id != name else None,
        "description": element.description,
        "source": element.source,
    }


def describe(holder: Element, label: str | None, own: Mapping[str, object]) -> Element:
    """Add a label and our own attributes, which must come before all other content."""
    if label:
        SubElement(holder, "label").text = label
    if given := {key: value for key, value in own.items() if value not in (None, "")}:
        attributes = SubElement(holder, "attributes")
        for key, value in given.items():
            SubElement(attributes, "attribute", name=f"{OWN}{key}", value=str(value))
    return holder


def definition(kind: str, name: str, element: parts.Element, **own: object) -> Element:
    return describe(Element(f"define-{kind}", name=name), element.label, own_texts(element, name) | own)


def nest(tag: str, *children: Element, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.extend(children)
    return element


def number(value: float) -> Element:
    return Element("float", value=repr(float(value)))


class Names:
    """A name for each id. Tools differ on letter case and on letters beyond ASCII, so names rely on neither."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._taken: dict[str, int] = {}
        ordered = sorted(dict.fromkeys(ids), key=lambda id: not _NAME.fullmatch(id))
        self._names = {id: self.new(id) for id in ordered}

    def __getitem__(self, id: str) -> str:
        return self._names[id]

    def new(self, wanted: str) -> str:
        name = stem = wanted if _NAME.fullmatch(wanted) else _spelt(wanted)
        while name.lower() in self._taken:
            self._taken[stem.lower()] += 1
            name = f"{stem}-{self._taken[stem.lower()]}"
        self._taken[name.lower()] = 1
        return name


def _spelt(id: str) -> str:
    """Respell an id as the nearest name.

    >>> _spelt("Süd/1.a"), _spelt("泄漏"), _spelt("007")
    ('Sud_1_a', 'u6CC4u6F0F', '_007')
    """
    bare = (one for one in unicodedata.normalize("NFKD", id) if not unicodedata.combining(one))
    name = re.sub(r"\W", "_", "".join(one if one.isascii() else f"u{ord(one):04X}" for one in bare))[:100]
    return name if _NAME.fullmatch(name) else f"_{name}"


def written(formula: Formula) -> Element:
    return Element("constant", value=str(formula).lower()) if isinstance(formula, bool) else formula


def negated(formula: Formula) -> Formula:
    if isinstance(formula, bool):
        return not formula
    return formula[0] if formula.tag == "not" else nest("not", formula)


def at_least(least: int, formulas: Iterable[Formula]) -> Formula:
    given = list(formulas)
    least -= sum(one is True for one in given)
    open_ones = [one for one in given if isinstance(one, Element)]
    if least <= 0 or least > len(open_ones):
        return least <= 0
    if 1 < least < len(open_ones):
        return nest("atleast", *open_ones, min=str(least))
    # Some tools refuse a reference that is repeated, as an event can be that serves as two chances.
    distinct = list({(one.tag, one.get("name") or id(one)): one for one in open_ones}.values())
    return distinct[0] if len(distinct) == 1 else nest("or" if least == 1 else "and", *distinct)


def all_of(*formulas: Formula) -> Formula:
    return at_least(len(formulas), formulas)


def any_of(*formulas: Formula) -> Formula:
    return at_least(1, formulas)


class GateWriter:
    def __init__(self, study: Study, names: Names, notes: Notes) -> None:
        self.study, self.names, self.notes = study, names, notes
        self.chances: list[Element] = []
        used = {id for gate in study.gates for id in gate.uses}
        self._houses = {gate.id for gate in study.gates if gate.id in used and _is_constant(gate)}

    def gate(self, gate: Gate) -> Element:
        element = definition("house-event" if gate.id in self._houses else "gate", self.names[gate.id], gate)
        element.append(written(self._formula(gate)))
        return element

    def step(self, step: str) -> Formula:
        id, is_negated, is_previous = parse_step(step)
        if is_previous:
            self.notes.add("There is no timeline, so these are false: {}.", f"previous {id}")
            return is_negated
        kind = (
            "house-event" if id in self._houses else "gate" if type(self.study.elements[id]) is Gate else "basic-event"
        )
        reference = Element(kind, name=self.names[id])
        return negated(reference) if is_negated else reference

    def path(self, steps: Iterable[str]) -> Formula:
        return all_of(*map(self.step, steps))

    def _formula(self, gate: Gate) -> Formula:
        inputs = [self.step(step) for step in gate.inputs]
        if gate.type == "not":
            return negated(inputs[0])
        if gate.type == "xor":
            first, second = inputs
            if isinstance(first, Element) and isinstance(second, Element):
                return nest("xor", first, second)
            return any_of(all_of(first, negated(second)), all_of(negated(first), second))
        if gate.type == "noisy-or":
            strengths = gate.strengths or {}
            causes = (
                all_of(one, self._chance(gate, strengths[step], f"given {step}"))
                for step, one in zip(gate.inputs, inputs, strict=True)
            )
            return any_of(*causes, self._chance(gate, gate.leak, "leak"))
        if gate.type == "table":
            rows = [
                all_of(self.path(row.when), self._chance(gate, row.then, f"row {index}"))
                for index, row in enumerate(gate.rows, 1)
            ]
            no_row = negated(any_of(*(self.path(row.when) for row in gate.rows)))
            return any_of(
                *rows, no_row is not False and all_of(no_row, self._chance(gate, gate.otherwise, "otherwise"))
            )
        return at_least({"and": len(inputs), "or": 1, "atleast": gate.k or 1}[gate.type], inputs)

    def _chance(self, gate: Gate, chance: float | str | None, role: str) -> Formula:
        if isinstance(chance, str):
            return self.step(chance)
        if not chance or chance == 1:
            return bool(chance)
        self.notes.add("Each chance of {} became a basic event, which changes no probability.", gate.id)
        name = self.names.new(f"{self.names[gate.id]}-chance")
        self.chances.append(describe(Element("define-basic-event", name=name), f"{gate.name}: {role}", {}))
        self.chances[-1].append(number(chance))
        return Element("basic-event", name=name)


def _is_constant(gate: Gate) -> bool:
    return gate.type == "table" and len(gate.rows) == 1 and not gate.rows[0].when and gate.rows[0].then in (0, 1)


class EventWriter:
    def __init__(self, study: Study, names: Names, notes: Notes, unrated: set[str]) -> None:
        self.study, self.names, self.notes, self.unrated = study, names, notes, unrated
        self.parameters: list[Element] = []
        is_any_rated = any(event.ratings and event.id not in unrated for event in study.events)
        self._weights = raw_weights(study) if is_any_rated else {}
        self._shared: dict[str, tuple[str, float, Distribution]] = {}
        periods = {per_time(study.unit_of(event)) for event in study.events} - {None}
        # One for all, since other tools convert nothing where they add frequencies up.
        self._period = "hour" if periods == {"hour"} else "year"

    def event(self, event: Event) -> Element:
        value = self._expression(event)
        kind = "parameter" if event.is_frequency else "basic-event"
        element = definition(kind, self.names[event.id], event, unit=event.unit, role=event.role)
        if value is not None and (factor := frequency_factor(self.study.unit_of(event), f"per {self._period}")):
            element.set("unit", f"{self._period}s-1")
            if factor != 1:
                self.notes.add("Frequencies are converted to per year: {}.", event.id)
                value = nest("mul", value, number(factor))
        element.extend([] if value is None else [value])
        return element

    def common_cause(self, cause: CommonCause) -> Element:
        valued = valued_members(self.study, cause)
        first = next((one for one in valued if one.distribution), valued[0])
        own: dict[str, str | None] = {}
        for id in cause.members:
            member, name = self.study.elements[id], self.names[id]
            assert isinstance(member, Event)
            texts = own_texts(member, name) | {"label": member.label, "role": member.role}
            if (tests := _tests_of(self.study.valued(member))) != _tests_of(self.study.valued(first)):
                texts["tests"] = tests
                sentence = "A common-cause group has one expression, so other tools test all members of {} alike."
                self.notes.add(sentence, cause.id)
            own |= {f"{key}-of-{name}": text for key, text in texts.items()}
        value = self._expression(first)
        if value is None:
            message = f"event {first.id} is still to be rated, and its common-cause group {cause.id} needs a value."
            raise StudyError([Problem("unrated", f"events.{first.id}", f"{message} Have it rated first.")])
        element = definition("CCF-group", self.names.new(cause.id), cause, **own)
        element.set("model", next(theirs for theirs, ours in CAUSE_MODELS.items() if ours == cause.model))
        lowest = lowest_level(cause.model, len(cause.members))
        factors = (nest("factor", number(one), level=str(level)) for level, one in enumerate(cause.factors, lowest))
        element.append(nest("members", *(Element("basic-event", name=self.names[id]) for id in cause.members)))
        element.extend([nest("distribution", value), nest("factors", *factors)])
        return element

    def _expression(self, own: Event) -> Element | None:
        event, factors = self.study.valued(own), self.study.factors_of(own)
        if event.id in self.unrated:
            self.notes.add("Events that are still to be rated have no value: {}.", own.id)
            return None
        if own.same_as:
            self.notes.add("An event that is the same as another has a copy of its value: {}.", own.id)
        if factors:
            self.notes.add("Factors are multiplied into the values: {}.", own.id)
        value = with_factors(event_value(event, self.study, self._weights), own, self.study).value
        is_fuzzy = value.cuts[0, 0] != value.cuts[1, 0]
        if is_fuzzy:
            self.notes.add("Fuzzy values are reduced to their points: {}.", event.id)
        if event.records:
            self.notes.add("Records are left out, and the value is the point after them: {}.", event.id)
        given = next((one for one in (event.probability, event.frequency, event.rate) if one is not None), None)
        is_scored = is_fuzzy and self.study.method.score_on == "probability"
        if not isinstance(given, float) or event.records or factors or is_scored:
            if event.distribution:
                self.notes.add("Where the point is not the mean, the distribution is left out: {}.", event.id)
            if event.test_interval:
                return self._periodic_test(number(2 * value.point / event.test_interval), event)
            return number(value.point)
        mean = self._random(given, event) if event.distribution else number(given)
        if event.rate is None:
            return mean
        if event.test_interval is not None:
            return self._periodic_test(mean, event)
        time = number(FOREVER if event.mission_time is None else event.mission_time)
        if event.repair_rate is None:
            return nest("exponential", mean, time)
        return nest("GLM", number(0), mean, number(event.repair_rate), time)

    def _periodic_test(self, rate: Element, event: Event) -> Element:
        interval, offset = event.test_interval or 0.0, event.test_offset or 0.0
        if rate.get("value") == "0.0":
            return rate  # some tools refuse a test of what cannot fail
        self.notes.add(
            "Tested events are <periodic-test>, which other tools take at the end of the mission: {}. "
            "For the study's figures, ask there for the mean over time.",
            event.id,
        )
        if self.study.method.proof_tests == "independent":
            self.notes.add("The study takes tests as independent. Other tools let them fall together, and differ.")
        time = Element("system-mission-time")
        # Rates and times stay in the study's unit, and the mission time is in hours.
        if (hours := HOURS.get(usual_name(self.study.time_unit))) is None:
            self.notes.add("Other tools take the time unit, {}, for an hour.", self.study.time_unit)
        elif hours != 1:
            time = nest("div", time, number(hours))
        # In a study, tests have always been regular. In the format, there is none before the first.
        first_test = offset if offset <= interval else offset % interval
        return nest("periodic-test", rate, number(interval), number(first_test), time)

    def _random(self, mean: float, event: Event) -> Element:
        """Write an event's deviate. Events that are drawn together refer to one parameter, each with a factor."""
        distribution = event.distribution
        assert distribution
        deviate = _deviate(mean, distribution)
        if deviate.tag == "float" or not distribution.shared:
            return deviate
        if distribution.shared not in self._shared:
            name = self.names.new(distribution.shared)
            self._shared[distribution.shared] = name, mean, distribution
            self.parameters.append(
                describe(Element("define-parameter", name=name), None, {"shared": distribution.shared})
            )
            self.parameters[-1].append(deviate)
        name, first_mean, first = self._shared[distribution.shared]
        key, factor = SPREAD_KEYS[distribution.type], mean / first_mean
        scaled = getattr(first, key) * (factor if distribution.type in ("normal", "uniform") else 1)
        if not math.isclose(scaled, getattr(distribution, key)) or (distribution.type == "beta" and factor != 1):
            self.notes.add("A shared distribution of another spread is drawn independently: {}.", event.id)
            return deviate
        reference = Element("parameter", name=name)
        return reference if factor == 1 else nest("mul", reference, number(factor))


def _tests_of(event: Event) -> str:
    return f"{event.test_interval!r} {event.test_offset or 0.0!r}" if event.test_interval else UNTESTED


def _deviate(mean: float, distribution: Distribution) -> Element:
    kind, size = distribution.type, getattr(distribution, SPREAD_KEYS[distribution.type])
    if not mean or size == (1 if kind == "lognormal" else 0) or (kind == "beta" and mean == 1):
        return number(mean)
    arguments = {
        "lognormal": (mean, size, 0.95),
        "normal": (mean, size),
        "gamma": (size, mean / size),
        "beta": (size, size * (1 - mean) / mean),
        "uniform": (mean - size, mean + size),
    }[kind]
    return nest(f"{kind}-deviate", *map(number, arguments))
