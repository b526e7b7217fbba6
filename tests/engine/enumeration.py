"""A second opinion on a study document: every state and every corner, in exact fractions. It uses no engine code."""

from fractions import Fraction
from itertools import product
from math import prod


def ends_at(shape, alpha):
    a, b, c, d = map(Fraction, shape)
    return {a + alpha * (b - a), d - alpha * (d - c)}


class Enumeration:
    def __init__(self, document):
        self.gates = {gate["id"]: gate for gate in document["gates"]}
        self.groups = {group["id"]: group["outcomes"] for group in document["groups"]}
        self.tree_of = {outcome["id"]: tree for tree in document["event_trees"] for outcome in tree["outcomes"]}
        self.paths = {
            outcome["id"]: [tree.get("initiator", tree["id"]), *outcome["path"]]
            for tree in document["event_trees"]
            for outcome in tree["outcomes"]
        }
        self.threats = {
            tree["id"]: {threat["id"]: [threat["initiator"], *threat["path"]] for threat in tree["threats"]}
            for tree in document["event_trees"]
            if "threats" in tree
        }
        self.paths |= {id: path for threats in self.threats.values() for id, path in threats.items()}
        self.frequencies = {event["id"] for event in document["events"] if "frequency" in event}
        self.shapes = {
            event["id"]: [Fraction(corner) for corner in event.get("frequency") or event["probability"]]
            for event in document["events"]
        }
        self.points = {id: (b + c) / 2 for id, (_, b, c, _) in self.shapes.items()}
        self.sums_bounds = document["method"]["group_bounds"] == "sum"
        self._tables = {}

    def inputs(self, id):
        if id in self.threats:
            return list(self.threats[id])
        return self.gates[id]["inputs"] if id in self.gates else self.paths.get(id) or self.groups.get(id, [])

    def referred(self, id):
        if id in self.shapes:
            return {id}
        return {event for step in self.inputs(id) for event in self.referred(step.removeprefix("not "))}

    def is_frequency(self, id):
        return bool(self.referred(id) & self.frequencies)

    def holds(self, step, occurring):
        """0 or 1, or for a sum of frequencies the number of times that it counts."""
        if step.startswith("not "):
            return 1 - self.holds(step.removeprefix("not "), occurring)
        if step in self.shapes:
            return int(step in occurring)
        inputs = self.inputs(step)
        true = sum(self.holds(input, occurring) for input in inputs)
        if step in self.threats:
            return true
        if step in self.paths:
            return prod(self.holds(input, occurring) for input in inputs)
        if step in self.groups:
            return true if self.is_frequency(step) else int(true > 0)
        gate = self.gates[step]
        rules = {"and": true == len(inputs), "or": true > 0, "not": true == 0, "xor": true == 1}
        return int(true >= gate["k"] if gate["type"] == "atleast" else rules[gate["type"]])

    def states(self, id):
        events = sorted(self.referred(id))
        for bits in product((False, True), repeat=len(events)):
            yield frozenset(event for event, bit in zip(events, bits, strict=True) if bit)

    def values(self, id, choices):
        """The result for every way to give each event one of its choices."""
        if id not in self._tables:
            self._tables[id] = [self.holds(id, state) for state in self.states(id)], sorted(self.referred(id))
        table, events = self._tables[id]
        tables = [table]
        # A result is linear in a frequency too, so the same mix of the two halves serves.
        for event in reversed(events):
            tables = [
                [off + x * (on - off) for off, on in zip(table[::2], table[1::2], strict=True)]
                for table in tables
                for x in choices[event]
            ]
        return [Fraction(table[0]) for table in tables]

    def point(self, id, **fixed):
        return self.values(id, {event: [x] for event, x in (self.points | fixed).items()})[0]

    def cut(self, id, alpha, zeroed=None):
        if id in self.groups and self.sums_bounds:
            is_frequency, outcomes = self.is_frequency(id), self.groups[id]
            if is_frequency or len({self.tree_of[outcome]["id"] for outcome in outcomes}) == 1:
                sums = map(sum, zip(*(self.cut(outcome, alpha, zeroed) for outcome in outcomes), strict=True))
                return [total if is_frequency else min(total, 1) for total in sums]
        ends = {event: ends_at(shape, alpha) for event, shape in self.shapes.items()}
        values = self.values(id, ends | {zeroed: [0]})
        return [min(values), max(values)]

    def loss_cut(self, losses, alpha):
        """The least and the greatest Σ loss × outcome, over every corner of the events' and the losses' cuts."""
        events = sorted({event for id in losses for event in self.referred(id)})
        totals = []
        for corner in product(*(ends_at(self.shapes[event], alpha) for event in events)):
            values = [self.point(id, **dict(zip(events, corner, strict=True))) for id in losses]
            for amounts in product(*(ends_at(shape, alpha) for shape in losses.values())):
                totals.append(sum(value * amount for value, amount in zip(values, amounts, strict=True)))
        return [min(totals), max(totals)]

    def cut_sets(self, id):
        true = [state for state in self.states(id) if self.holds(id, state)]
        return [state for state in true if not any(other < state for other in true)]

    def is_coherent(self, id):
        events = self.referred(id)
        return all(self.holds(id, state | {e}) >= self.holds(id, state) for state in self.states(id) for e in events)

    def probability(self, cut_set):
        return prod((self.points[event] for event in cut_set), start=Fraction(1))

    def only(self, id, cut_set):
        """The probability that this cut set holds and no other does."""
        cut_sets, events = self.cut_sets(id), self.referred(id)
        return sum(
            self.probability(state) * prod(1 - self.points[event] for event in events - state)
            for state in self.states(id)
            if [other for other in cut_sets if other <= state] == [cut_set]
        )
