"""Basic events and common-cause groups."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from engine.formats.open_psa.arithmetic import Spread, unfit
from engine.formats.open_psa.definitions import Definition, Draft, Entry
from engine.formats.open_psa.expressions import Expressions, Place
from engine.formats.open_psa.markup import (
    TEXTS,
    UnreadError,
    counted,
    misplaced,
    named,
    own_attributes,
    required,
    texts_of,
    unsupported,
    whole_of,
)
from engine.formats.open_psa.values import Value
from engine.study import values
from engine.study.events import SPREAD_KEYS
from engine.study.problems import shown

CAUSE_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha"}
UNTESTED = "none"


def lowest_level(model: str, size: int) -> int:
    """Return the level of the first factor of a common-cause group with this many members."""
    return {"beta": size, "mgl": 2, "alpha": 1}[model]


class Events:
    def __init__(self, draft: Draft, expressions: Expressions) -> None:
        self.draft, self.expressions = draft, expressions
        self._draws: dict[Element, list[tuple[Spread, Entry]]] = defaultdict(list)

    def add_basic_events(self) -> None:
        draft = self.draft
        for event in draft.model.of_kind["basic-event"]:
            element = event.element
            if len(element) == 1 and element[0].tag == "float" and (number := _plain_probability(element[0])):
                draft.add("events", {"id": event.id, "probability": number}, element)
            elif element.tag == "define-basic-event":
                with draft.going_on():
                    source = self._source(counted(element, 0, 1), event)
                    draft.add("events", {"id": event.id, **texts_of(element), **role_of(element), **source}, element)

    def _source(self, expressions: list[Element], event: Definition) -> Entry:
        if not expressions:
            self.draft.notes.add("Events without a value are left to the panel to rate: {}.", event.id)
            return {"ratings": {}}
        return self.probability(self.expressions.value_of(expressions[0], Place(event.scope, event.id)), event.id)

    def probability(self, value: Value, id: str) -> Entry:
        """Make an event's keys for this value."""
        if value.rated:
            return value.rated.keys | self.distribution(value.rated.spread)
        if value.is_at_one_time:
            sentence = "A study has no formula for the model of {}, so each has its probability at the model's time."
            self.draft.notes.add(sentence, id)
        number = self.steady_number(value, id)
        # Only the mean need be a probability.
        return {"probability": min(number, 1.0) if value.number <= 1 else number} | self.distribution(value.spread)

    def steady_number(self, value: Value, id: str) -> float:
        """Give one number for all times. A mean would be too low in a product with what is tested at the same time."""
        if not value.swing:
            return value.number
        sentence = (
            "A study has no formula for what {} make of a <periodic-test>, so each has its highest value between "
            "tests. For the mean, give the <periodic-test> a basic event of its own."
        )
        self.draft.notes.add(sentence, id)
        return value.swing[1]

    def distribution(self, spread: Spread | None) -> Entry:
        if spread is None:
            return {}
        if spread.unfit is not None:
            raise unfit(spread, spread.unfit)
        distribution = {"type": spread.type, SPREAD_KEYS[spread.type]: spread.size}
        self._draws[spread.deviate].append((spread, distribution))
        return {"distribution": distribution}

    def share_draws(self) -> bool:
        """Tie the events that take their values from one deviate. Returns whether there are any deviates."""
        names: set[str] = set()
        for deviate, users in self._draws.items():
            if len({spread.is_mirrored for spread, _ in users}) > 1:
                what = f"a {named(deviate)} that raises one event and lowers another"
                self.draft.faults.add(unsupported(deviate, "Give its mean instead.", what))
            elif len(users) > 1:
                name = users[0][0].parameter or "deviate"
                name = f"{name} {len(names) + 1}" if name in names else name
                names.add(name)
                for _, distribution in users:
                    distribution["shared"] = name
        return bool(self._draws)

    def add_common_causes(self) -> None:
        for group, members in self.draft.model.members.items():
            with self.draft.going_on():
                self._add_common_cause(group, members)

    def _add_common_cause(self, group: Definition, members: list[Definition]) -> None:
        element, model = group.element, required(group.element, "model")
        if model not in CAUSE_MODELS:
            what = f"the model {shown(model)} of {named(element)}"
            raise unsupported(element, "Use beta-factor, MGL or alpha-factor.", what)
        parts = counted(element)
        if [part.tag for part in parts[:2]] != ["members", "distribution"] or len(parts) < 3 or not members:
            raise UnreadError(
                element, f"{named(element)} takes <members>, <distribution> and <factors>, in that order."
            )
        own = own_attributes(element)
        apart = {one: own[key] for one in members if (key := f"tests-of-{one.element.get('name')}") in own}
        first = next((one for one in members if one not in apart), members[0])
        source = self._source(counted(parts[1], 1), first)
        for member in members:
            keys = {key: f"{key}-of-{member.element.get('name')}" for key in (*TEXTS, "role")}
            texts = {key: own[attribute] for key, attribute in keys.items() if attribute in own}
            value = source if member is first else {"same_as": first.id}
            if member in apart and member is not first:
                mean = self.expressions.value_of(counted(parts[1], 1)[0], Place(first.scope, first.id)).number
                value = _tested_apart(mean, apart[member], element)
            self.draft.add(
                "events", {"id": member.id, **texts, **value}, parts[1] if member is first else member.element
            )
        factors = [factor for part in parts[2:] for factor in (counted(part) if part.tag == "factors" else [part])]
        entry = {"id": group.name, **texts_of(element), "model": CAUSE_MODELS[model]}
        numbers = self._factors(group, factors, lowest_level(CAUSE_MODELS[model], len(members)))
        self.draft.add("common_causes", {**entry, "members": [one.id for one in members], "factors": numbers}, element)

    def _factors(self, group: Definition, factors: list[Element], lowest: int) -> list[float]:
        by_level: dict[int, float] = {}
        level = lowest - 1
        for factor in factors:
            if factor.tag != "factor":
                raise misplaced(factor, "<factor>")
            level = whole_of(factor, "level") if "level" in factor.attrib else level + 1
            if len(factors) == 1 and group.element.get("model") == "beta-factor":
                level = lowest  # tools number it 2 or by the group's size, and it can mean only one thing
            if level in by_level or not lowest <= level < lowest + len(factors):
                message = f"{named(group.element)} has a <factor> of level {level}."
                raise UnreadError(factor, f"{message} Give each level once, from {lowest} on.")
            by_level[level] = self.expressions.plain_number(
                counted(factor, 1)[0], Place(group.scope, group.name), factor
            )
        return [by_level[level] for level in sorted(by_level)]


def role_of(element: Element) -> Entry:
    own = own_attributes(element)
    return {"role": own["role"]} if "role" in own else {}


def _tested_apart(mean: float, timing: str, group: Element) -> Entry:
    """Make the keys of an exported group's member that is not tested with the others."""
    if timing == UNTESTED:
        return {"probability": mean}
    try:
        interval, offset = map(values.number, timing.split())
        return {"rate": 2 * mean / interval, "test_interval": interval} | ({"test_offset": offset} if offset else {})
    except (ValueError, ZeroDivisionError):
        message = f"{named(group)} has the tests {shown(timing)} for a member. Give an interval and a first test."
        raise UnreadError(group, message) from None


def _plain_probability(constant: Element) -> float | None:
    """Read a constant probability, or return None. This is the short way for nearly all events of a large model."""
    typed = constant.get("value", "")
    try:
        number = float(typed)
    except ValueError:
        return None
    return number if 0 < number <= 1 and typed.isascii() and "_" not in typed and not len(constant) else None
