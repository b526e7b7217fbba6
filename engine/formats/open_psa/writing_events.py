"""A study's events and common-cause groups as definitions."""

import math
from xml.etree.ElementTree import Element

from engine.formats.open_psa.describing import FOREVER
from engine.formats.open_psa.events import CAUSE_MODELS, lowest_level
from engine.formats.open_psa.naming import Names
from engine.formats.open_psa.notes import Notes
from engine.formats.open_psa.writing_elements import definition, describe, nest, number, own_texts
from engine.judgement.events import event_value
from engine.study.common_causes import valued_members
from engine.study.panel import raw_weights
from engine.study.problems import Problem, StudyError
from engine.study.schema import CommonCause, Event, Study
from engine.study.uncertainty import SPREAD_KEYS, Distribution


class EventWriter:
    def __init__(self, study: Study, names: Names, notes: Notes, unrated: set[str]) -> None:
        self.study, self.names, self.notes, self.unrated = study, names, notes, unrated
        self.parameters: list[Element] = []
        is_any_rated = any(event.ratings and event.id not in unrated for event in study.events)
        self._weights = raw_weights(study) if is_any_rated else {}
        self._shared: dict[str, tuple[str, float, Distribution]] = {}

    def event(self, event: Event) -> Element:
        value = self._expression(event)
        kind = "parameter" if event.is_frequency else "basic-event"
        element = definition(kind, self.names[event.id], event, unit=event.unit)
        element.extend([] if value is None else [value])
        return element

    def common_cause(self, cause: CommonCause) -> Element:
        own: dict[str, str | None] = {}
        for id in cause.members:
            member, name = self.study.elements[id], self.names[id]
            texts = own_texts(member, name) | {"label": member.label}
            own |= {f"{key}-of-{name}": text for key, text in texts.items()}
        valued = valued_members(self.study, cause)
        first = next((one for one in valued if one.distribution), valued[0])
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

    def _expression(self, event: Event) -> Element | None:
        if event.id in self.unrated:
            self.notes.add("Events that are still to be rated have no value: {}.", event.id)
            return None
        value = event_value(event, self.study, self._weights).value
        is_fuzzy = value.cuts[0, 0] != value.cuts[1, 0]
        if is_fuzzy:
            self.notes.add("Fuzzy values are reduced to their points: {}.", event.id)
        if event.records:
            self.notes.add("Records are left out, and the value is the point after them: {}.", event.id)
        given = next((one for one in (event.probability, event.frequency, event.rate) if one is not None), None)
        if not isinstance(given, float) or event.records or (is_fuzzy and self.study.method.score_on == "probability"):
            if event.distribution:
                self.notes.add("Where the point is not the mean, the distribution is left out: {}.", event.id)
            return number(value.point)
        mean = self._random(given, event) if event.distribution else number(given)
        if event.rate is None:
            return mean
        if event.test_interval is not None:
            return nest("mul", mean, number(event.test_interval), number(0.5))
        time = number(FOREVER if event.mission_time is None else event.mission_time)
        if event.repair_rate is None:
            return nest("exponential", mean, time)
        return nest("GLM", number(0), mean, number(event.repair_rate), time)

    def _random(self, mean: float, event: Event) -> Element:
        """Events that are drawn together refer to one parameter, each with a factor."""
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
