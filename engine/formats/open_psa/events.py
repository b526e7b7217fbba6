"""Basic events and common-cause groups."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from engine.formats.open_psa.arithmetic import Spread, unfit
from engine.formats.open_psa.definitions import Definition, Draft, Entry
from engine.formats.open_psa.expressions import Expressions, Place, Value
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
from engine.study.events import SPREAD_KEYS
from engine.study.problems import shown

CAUSE_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha"}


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
                    draft.add("events", {"id": event.id, **texts_of(element), **source}, element)

    def _source(self, expressions: list[Element], event: Definition) -> Entry:
        if not expressions:
            self.draft.notes.add("Events without a value are left to the panel to rate: {}.", event.id)
            return {"ratings": {}}
        return self.probability(self.expressions.value_of(expressions[0], Place(event.scope)), event.id)

    def probability(self, value: Value, id: str) -> Entry:
        """Make an event's keys for this value."""
        if value.rated:
            return value.rated[0] | self.distribution(value.rated[1])
        if value.is_at_one_time:
            sentence = "A study has no formula for the model of {}, so each has its probability at the model's time."
            self.draft.notes.add(sentence, id)
        return {"probability": value.number} | self.distribution(value.spread)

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
        first = members[0]
        source = self._source(counted(parts[1], 1), first)
        for member in members:
            keys = {key: f"{key}-of-{member.element.get('name')}" for key in TEXTS}
            texts = {key: own[attribute] for key, attribute in keys.items() if attribute in own}
            value = source if member is first else {"same_as": first.id}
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
            by_level[level] = self.expressions.plain_number(counted(factor, 1)[0], Place(group.scope), factor)
        return [by_level[level] for level in sorted(by_level)]


def _plain_probability(constant: Element) -> float | None:
    """Read a constant probability, or return None. This is the short way for nearly all events of a large model."""
    typed = constant.get("value", "")
    try:
        number = float(typed)
    except ValueError:
        return None
    return number if 0 < number <= 1 and typed.isascii() and "_" not in typed and not len(constant) else None
