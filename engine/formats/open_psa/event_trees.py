"""Each initiating event with its event tree. A sequence becomes an outcome, or a group if several paths end in it."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from engine.formats.open_psa.definitions import LABELS_LEFT_OUT, Definition, Draft, Entry
from engine.formats.open_psa.events import Events, role_of
from engine.formats.open_psa.gates import Formulas, constant
from engine.formats.open_psa.markup import counted, misplaced, named, own_attributes, texts_of, unsupported
from engine.formats.open_psa.paths import Walker, Way
from engine.formats.open_psa.units import plain
from engine.formats.open_psa.values import Value
from engine.study.paths import overlaps
from engine.study.units import PER_YEAR, frequency_factor, kind_of_unit
from engine.time_units import HOURS


@dataclass
class _Start:
    name: str
    element: Element
    tree: Definition
    ways: dict[Definition, list[Way]]
    initiator: str = ""
    unit: str = ""


class EventTrees:
    def __init__(self, draft: Draft, formulas: Formulas, events: Events) -> None:
        self.draft, self.formulas, self.events = draft, formulas, events
        self.sequences: list[str] = []
        self.successes: set[str] = set()  # the sequences that are reached although nothing fails
        self._walker = Walker(draft, formulas, events)
        self._frequencies: dict[Definition, tuple[str, str]] = {}
        self._outcomes: dict[Definition, list[tuple[str, str]]] = defaultdict(list)  # each with its unit

    def add_all(self) -> None:
        draft, model = self.draft, self.draft.model
        starts: list[_Start] = []
        for event in model.of_kind["initiating-event"]:
            with draft.going_on():
                if "event-tree" in event.element.attrib:
                    starts.append(self._start(event, model.find(event.element, "", "event-tree", "event-tree")))
                else:
                    draft.notes.add("Initiating events without an event tree are left out: {}.", event.name)
        linked = (
            {one.get("name") for root in model.roots for one in root.iter("event-tree")}
            if model.of_kind["event-tree"]
            else set()
        )
        for tree in model.of_kind["event-tree"]:
            if tree not in self._walker.walked and tree.name not in linked:
                with draft.going_on():
                    starts.append(self._start(tree, tree))
        users = Counter(one for start in starts for one in (start.tree, *start.ways))
        for start in starts:
            with draft.going_on():
                self._add(start, users)
        self._add_groups(users)
        self._walker.note_unused_parts()
        for kind in ("event-tree", "sequence", "rule"):
            for one in model.of_kind[kind]:
                if one not in self._walker.walked:
                    draft.notes.add(f"Each <define-{kind}> that no path reaches is left out: {{}}.", one.name)

    def _start(self, event: Definition, tree: Definition) -> _Start:
        ends = self._walker.ways_through(tree, event.name)
        start = _Start(event.name, event.element, tree, defaultdict(list))
        for sequence, way in ends:
            start.ways[sequence].append(way)
        own = own_attributes(event.element)
        given = [] if event is tree else counted(event.element, 0, 1)
        texts = {} if event is tree else texts_of(event.element)
        if "frequency" in own:
            given = [Element("parameter", name=own["frequency"])]
            self.draft.model.files.place_with(given[0], event.element)
        if given and given[0].tag == "parameter":
            start.initiator, start.unit = self._frequency(self.draft.model.find(given[0], ""))
        elif given and given[0].tag in ("basic-event", "gate"):
            start.initiator = self.draft.model.find(given[0], "").id
        elif given:
            raise misplaced(given[0], "<parameter>, <basic-event> or <gate>")
        elif (first := ends[0][1].start) and not first.startswith("not "):
            start.initiator = first
            start.ways = {one: [way.past_start() for way in ways] for one, ways in start.ways.items()}
        else:
            id = self.draft.id_for(f"{event.name}.start" if event is tree else event.name)
            start.initiator = self.draft.add("events", {**texts, "id": id, "probability": 1.0}, event.element)
            sentence = "The model gives no frequency for {}, so the sequences are conditional on each occurring."
            self.draft.notes.add(sentence, id)
            return start
        if texts and not self.draft.is_exported:
            self.draft.notes.add(LABELS_LEFT_OUT, event.name)
        return start

    def _frequency(self, parameter: Definition) -> tuple[str, str]:
        if parameter not in self._frequencies:
            element, value = parameter.element, self.events.expressions.value_of_parameter(parameter)
            texts = texts_of(element)
            id = self.draft.id_for(texts.get("id", parameter.name))
            value, unit = self._in_a_unit(value, element, id)
            entry = {**texts, **role_of(element), "id": id, "frequency": self.events.steady_number(value, id)}
            entry |= {"unit": unit} | self.events.distribution(value.spread)
            self._frequencies[parameter] = self.draft.add("events", entry, element), unit
        return self._frequencies[parameter]

    def _in_a_unit(self, value: Value, element: Element, id: str) -> tuple[Value, str]:
        """Give a frequency per year or per hour, or in the unit that it had in an exported study."""
        own = own_attributes(element).get("unit")
        if not value.unit or value.unit.power != -1:
            if not own:
                self.draft.notes.add("Frequencies without a unit are taken as per year: {}.", id)
            return plain(value, element), own or PER_YEAR
        is_yearly = math.isclose(value.unit.scale, 1 / HOURS["year"])
        unit, scale = (PER_YEAR, 1.0) if is_yearly else ("per hour", value.unit.scale)
        if "unit" not in element.attrib:
            self.draft.notes.add(f"Frequencies that are worked out from a rate {unit} are {unit} too: {{}}.", id)
        if own and (factor := frequency_factor(unit, own)):
            unit, scale = own, scale * factor
        return value.converted(scale, None, element), unit

    def _add(self, start: _Start, users: Counter[Definition]) -> None:
        draft = self.draft

        def described(one: Definition) -> Entry:
            texts = texts_of(one.element)
            id = texts.get("id", one.name)
            owner = own_attributes(start.element).get("id", start.name)
            return {**texts, "id": draft.id_for(id if users[one] == 1 else f"{owner}.{id}")}

        paths = {one: [list(dict.fromkeys(way.steps)) for way in ways] for one, ways in start.ways.items()}
        are_exclusive = not _overlap([path for some in paths.values() for path in some])
        tree = described(start.tree)
        trees: list[Entry] = [{**tree, "initiator": start.initiator, "outcomes": []}] if are_exclusive else []
        for sequence, some in paths.items():
            whole = described(sequence)
            self.sequences.append(whole["id"])
            if any(all(step.startswith("not ") for step in path) for path in some):
                self.successes.add(whole["id"])
            if not are_exclusive:
                outcomes = [{**whole, "path": self._any_of(some, whole["id"], sequence, start)}]
                entry = {**tree, "id": draft.numbered_id(tree["id"]), "initiator": start.initiator}
                trees.append({**entry, "outcomes": outcomes})
                sentence = "The paths of {} do not exclude each other, so each sequence has an event tree of its own."
                draft.notes.add(sentence, tree["id"])
            elif len(some) == 1:
                outcomes = [{**whole, "path": some[0]}]
            else:
                outcomes = [{**whole, "id": draft.numbered_id(whole["id"]), "path": path} for path in some]
                draft.add("groups", {**whole, "outcomes": [one["id"] for one in outcomes]}, sequence.element)
                draft.notes.add("Several paths end in {}, so each is a group of numbered outcomes.", whole["id"])
            if are_exclusive:
                trees[0]["outcomes"] += outcomes
            self._outcomes[sequence] += [(one["id"], start.unit) for one in outcomes]
        for one in trees:
            draft.add("event_trees", one, start.tree.element)

    def _any_of(self, paths: list[list[str]], id: str, sequence: Definition, start: _Start) -> list[str]:
        if len(paths) == 1:
            return paths[0]
        origin = sequence.element
        if any(way.has_factors for way in start.ways[sequence]) and _overlap(paths):
            what = f"a sum of <collect-expression> over paths to {named(origin)} that do not exclude each other"
            raise unsupported(origin, "Give the paths of each fork probabilities that add up to 1.", what)
        each = (
            self.formulas.inner_gate({"type": "and", "inputs": path} if path else constant(True), id, origin)
            for path in paths
        )
        return [self.formulas.inner_gate({"type": "or", "inputs": list(dict.fromkeys(each))}, id, origin)]

    def _add_groups(self, users: Counter[Definition]) -> None:
        """Add the total of each sequence that several frequencies lead to, and the groups of an exported study."""
        draft = self.draft
        groups: dict[str, tuple[Element, list[str]]] = {}
        for sequence, outcomes in self._outcomes.items():
            ids, texts = [id for id, _ in outcomes], texts_of(sequence.element)
            units = {kind_of_unit(unit) for _, unit in outcomes}
            if users[sequence] > 1 and len(units) == 1 and "" not in units:
                id = draft.id_for(texts.get("id", sequence.name))
                draft.add("groups", {**texts, "id": id, "outcomes": ids}, sequence.element)
                draft.notes.add("Several initiating events lead to {}, so each is a group that adds them up.", id)
            for group in own_attributes(sequence.element).get("groups", "").split():
                groups.setdefault(group, (sequence.element, []))[1].extend(ids)
        labels = dict(value.partition(" ")[::2] for key, value in draft.own.items() if key.startswith("group-label-"))
        for id, (origin, ids) in groups.items():
            label = {"label": labels[id]} if id in labels else {}
            draft.add("groups", {"id": draft.id_for(id), **label, "outcomes": ids}, origin)


def _overlap(paths: list[list[str]]) -> bool:
    return next(overlaps(paths), None) is not None
