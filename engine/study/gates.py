"""A gate's keys, and the table of its types.

A new type needs a line in GATE_TYPES, and the file, the workbook and the editor then take it. What it computes goes
into `engine.logic`. The Open-PSA writer and the diagrams raise until they know it. The trace and BIF need nothing.
"""

from dataclasses import dataclass
from itertools import product
from typing import Annotated

from pydantic import PlainValidator

from engine.notation import counted
from engine.study import limits, values
from engine.study.criteria import Limits
from engine.study.events import Names
from engine.study.parts import EVENTS, EVENTS_OR_GATES, INERT, Document, Element, Key, Part
from engine.study.paths import opposite
from engine.study.values import Condition, Text, one_of, parse_step, read_by


@dataclass(frozen=True)
class GateType:
    choice: str  # in the editor's list
    meaning: str  # in a trace
    inputs: int | None = None  # their number, where it is fixed
    keys: tuple[str, ...] = ()  # those that only this type takes
    has_chances: bool = False  # its inputs do not settle whether it occurs


GATE_TYPES = {
    "and": GateType("AND: all inputs occur", "An AND gate: it occurs when all of its inputs do."),
    "or": GateType("OR: any input occurs", "An OR gate: it occurs when any of its inputs does."),
    "atleast": GateType(
        "Voting: at least k occur", "A voting gate: it occurs when at least {k} of its inputs do.", keys=("k",)
    ),
    "not": GateType("NOT: its one input does not", "A NOT gate: it occurs when its input does not.", inputs=1),
    "xor": GateType(
        "XOR: exactly one of two occurs",
        "An exclusive OR gate: it occurs when exactly one of its two inputs does.",
        inputs=2,
    ),
    "noisy-or": GateType(
        "Noisy OR: an input may cause it",
        "A noisy OR gate: each input that occurs causes it with a chance of its own, and so may a leak.",
        keys=("strengths", "leak"),
        has_chances=True,
    ),
    "table": GateType(
        "Table: a chance for each case",
        "A table gate: it occurs with the chance of the row that holds.",
        keys=("rows", "otherwise"),
        has_chances=True,
    ),
}
_MOST_INPUTS_IN_FULL = 4
_NO_CHANCE = "is not a chance. Give a number from 0 to 1, or the id of an event."


def read_chance(value: object, names: object) -> float | str:
    """Read a number from 0 to 1, or an event's id. Without Names, the value counts as read before: text is an id.

    >>> names = Names(None, ["1"])
    >>> [read_chance(typed, names) for typed in ("1", "1.0", "0.5", "SLIP")]
    ['1', 1.0, 0.5, 'SLIP']
    """
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError(_NO_CHANCE)
    typed = values.text(value)
    if not values.is_number(typed):
        if not typed or len(typed.split()) > 1:
            raise ValueError(_NO_CHANCE)
        return values.identifier(typed)
    if not isinstance(names, Names):
        return typed if isinstance(value, str) else values.number_within(0, 1)(value)
    ids = names.numeric_ids
    if typed in ids:
        return typed
    number = values.number_within(0, 1)(typed)
    return values.AsTyped(typed) if number in ids.values() else number


Chance = Annotated[float | str, PlainValidator(lambda value, info: read_chance(value, info.context))]


class Row(Part):
    REQUIRED = ("when", "then")
    EXAMPLE = "{when: [A, not B], then: 0.5}"

    when: Annotated[tuple[Condition, ...], Key(refers_to=EVENTS_OR_GATES)] = ()
    then: Annotated[Chance, Key(refers_to=EVENTS)] = 0.0


class Gate(Element):
    REQUIRED = ("id", "type")

    type: Annotated[str, read_by(one_of(*GATE_TYPES)), Key(synonyms="gate type, node type, logic, operator")] = ""
    k: Annotated[int, read_by(values.whole_within(1, limits.EVENTS_AND_GATES))] | None = None
    inputs: Annotated[tuple[Condition, ...], Key(synonyms="input, children", refers_to=EVENTS_OR_GATES)] = ()
    strengths: Annotated[
        dict[Condition, Chance] | None, Key(refers_to=EVENTS, keyed_by=EVENTS_OR_GATES, example="{A: 0.5, B: 0.2}")
    ] = None
    leak: Annotated[Chance | None, Key(refers_to=EVENTS)] = None
    rows: tuple[Row, ...] = ()
    otherwise: Annotated[Chance | None, Key(refers_to=EVENTS)] = None
    limits: Annotated[Limits | None, INERT] = None
    owner: Annotated[Text | None, INERT] = None

    def says_empty(self, key: str) -> bool:
        return key != ("inputs" if self.type == "table" else "rows")

    @property
    def steps(self) -> tuple[str, ...]:
        """Every condition as written, each once."""
        return tuple(dict.fromkeys((*self.inputs, *(step for row in self.rows for step in row.when))))

    @property
    def chance_events(self) -> tuple[str, ...]:
        chances = (*(self.strengths or {}).values(), self.leak, *(row.then for row in self.rows), self.otherwise)
        return tuple(dict.fromkeys(chance for chance in chances if isinstance(chance, str)))

    @property
    def uses(self) -> tuple[str, ...]:
        """The ids that its state depends on within one slice."""
        present = (id for id, _, previous in map(parse_step, self.steps) if not previous)
        return tuple(dict.fromkeys((*present, *self.chance_events)))

    @property
    def has_chances(self) -> bool:
        return self.type in GATE_TYPES and GATE_TYPES[self.type].has_chances

    @property
    def fixed_chance(self) -> float | None:
        """The chance of a table whose one row always holds, which is how an imported house event is kept."""
        chance = self.rows[0].then if len(self.rows) == 1 and not self.steps and not self.chance_events else None
        return None if isinstance(chance, str) else chance

    @property
    def type_in_words(self) -> str:
        if self.type == "noisy-or":
            return f"Noisy OR, leak {self.leak:g}" if isinstance(self.leak, float) and self.leak else "Noisy OR"
        if (chance := self.fixed_chance) is not None:
            return {0.0: "Never occurs", 1.0: "Always occurs"}.get(chance, f"Chance {chance:g}")
        if self.type == "table":
            return f"Table of {counted(len(self.rows), 'row')}"
        return f"At least {self.k or '?'} of {len(self.inputs)}" if self.type == "atleast" else self.type.upper() or "?"


def as_table(gate: Gate) -> Document:
    """Give the `rows` and `otherwise` of a table that is true just when this AND or OR gate is.

    Few inputs give a row for each of their states. More give a row for each input that is the first to decide the
    gate, and a last row in which none does.

    >>> as_table(Gate(type="or", inputs=("A",)))
    {'rows': [{'when': ['A'], 'then': 1.0}, {'when': ['not A'], 'then': 0.0}], 'otherwise': 0.0}
    """
    if gate.type not in ("and", "or"):
        raise ValueError(f"Only an and or an or gate can become a table, and {gate.id} is of type {gate.type}.")
    holds = all if gate.type == "and" else any
    count = len(gate.inputs)
    if count <= _MOST_INPUTS_IN_FULL:
        states = list(product((True, False), repeat=count)) if count else []
    else:
        undecided = gate.type == "and"
        states = [(undecided,) * before + (not undecided,) for before in range(count)] + [(undecided,) * count]
    rows: list[Document] = [
        {
            "when": [step if is_true else opposite(step) for step, is_true in zip(gate.inputs, state, strict=False)],
            "then": float(holds(state)),
        }
        for state in states
    ]
    # A gate with both A and not A gives rows that never hold, or that name a condition twice.
    possible = (row | {"when": list(dict.fromkeys(row["when"]))} for row in rows if _can_hold(row["when"]))
    return {"rows": list(possible), "otherwise": 0.0}


def _can_hold(steps: list[str]) -> bool:
    return set(steps).isdisjoint(map(opposite, steps))
