"""A study's gates, threats, outcomes and groups as one graph of formulas over its events."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from engine.study.common_causes import parts_by_member
from engine.study.gates import Gate
from engine.study.parts import Element
from engine.study.schema import EventTree, Study
from engine.study.units import frequency_factor
from engine.study.values import parse_step, split_literal

# Every type of gate is written in these.
BASIC_KINDS = ("and", "or", "atleast", "xor")
# The ways in which an event can move a result, as bits.
RAISES, LOWERS = 1, 2
BOTH_WAYS = RAISES | LOWERS
# No id holds a space, so names with one are free for what has no id.
_NEVER = "never true"


@dataclass(frozen=True)
class Formula:
    kind: str  # one of BASIC_KINDS, or sum for frequencies, whose inputs are branches
    inputs: tuple[tuple[str, bool], ...]  # (id, negated)
    k: int = 0
    keeps_order: bool = False  # whether its inputs' variables should stand in the order given
    scales: tuple[float, ...] = ()  # of a sum over different units of time, the factor of each input


Formulas = Mapping[str, Formula]


# The tree or the threat at which a branch starts. The branches of one origin exclude each other.
Origin = str


def formulas_of(study: Study) -> dict[str, Formula]:
    """Write a formula for every id that is not an event, every branch, and the parts of noisy-or and table gates.

    A member of a common-cause group is a formula too: the OR of the parts that hold it, which are the variables.
    A branch is the AND of a start and a path. An outcome of a tree with threats is the sum of one branch a threat.
    """
    formulas = {_NEVER: _joined("or", ())}
    formulas |= {member: _joined("or", parts) for member, parts in parts_by_member(study).items()}
    for gate in study.gates:
        formulas |= formulas_of_gate(gate)
    for tree in study.event_trees:
        formulas |= _formulas_of_tree(study, tree)
    for group in study.groups:
        formulas[group.id] = formula_of_group(study, formulas, group.outcomes, study.unit_of(group))
    return formulas


def formula_of_group(study: Study, formulas: Formulas, outcomes: Sequence[str], unit: str | None) -> Formula:
    """Write the OR of outcomes that are probabilities, or the sum of frequencies in this unit."""
    branches = [branch for id in outcomes for branch in branches_of(formulas, id)]
    if unit is None:
        return _joined("or", branches)
    trees = (study.tree_of[id] for id in outcomes)
    return _sum(study, unit, branches, [one for tree in trees for one in tree.threats or [tree]])


def formulas_of_gate(gate: Gate) -> dict[str, Formula]:
    """Write a gate of any type in the basic kinds: under its id, and any helpers under names with a space."""
    inputs = tuple(map(_outside_timeline, gate.inputs))
    if gate.type in BASIC_KINDS:
        return {gate.id: Formula(gate.type, inputs, gate.k or 0)}
    if gate.type == "not":
        return {gate.id: Formula("and", tuple((id, not negated) for id, negated in inputs))}
    if gate.has_chances:
        return _formulas_of_chances(gate)
    raise NotImplementedError(f"no logic for a gate of type {gate.type}")


def draws_of(study: Study) -> dict[str, float]:
    """Collect the numeric chances that are variables, by their names."""
    chances = (chance for gate in study.gates for chance in chances_of(gate).items())
    return {name: float(chance) for name, chance in chances if not isinstance(chance, str) and 0 < chance < 1}


def chances_of(gate: Gate) -> dict[str, float | str]:
    """Collect a gate's chances under their names in cut sets: one an input or row, and last the leak or `otherwise`."""
    if gate.type == "noisy-or":
        strengths = {f"{gate.id} (from {step})": (gate.strengths or {})[step] for step in gate.inputs}
        return strengths | {f"{gate.id} (leak)": gate.leak or 0.0}
    if gate.type == "table":
        rows = {f"{gate.id} (row {number})": row.then for number, row in enumerate(gate.rows, start=1)}
        return rows | {f"{gate.id} (otherwise)": gate.otherwise or 0.0}
    return {}


def _outside_timeline(step: str) -> tuple[str, bool]:
    """Read a gate's input as (id, negated). Without a timeline, no `previous` state is ever true."""
    id, negated, previous = parse_step(step)
    return _NEVER if previous else id, negated


def _formulas_of_chances(gate: Gate) -> dict[str, Formula]:
    """Write the gate as the OR of its cases, each the AND of a condition and a chance."""
    formulas = {
        f"{gate.id} when {index}": Formula("and", tuple(map(_outside_timeline, row.when)))
        for index, row in enumerate(gate.rows)
    }
    if gate.type == "table":
        conditions = [*((id, False) for id in formulas), (f"{gate.id} any row", True)]
        if gate.otherwise:
            formulas[f"{gate.id} any row"] = _joined("or", formulas)
    else:
        conditions = [*map(_outside_timeline, gate.inputs), (_NEVER, True)]
    chances = list(chances_of(gate).items())
    if not chances[-1][1]:
        del chances[-1], conditions[-1]
    cases = {}
    for condition, (name, chance) in zip(conditions, chances, strict=True):
        comes_up = (
            (chance, False) if isinstance(chance, str) else (name, False) if 0 < chance < 1 else (_NEVER, chance == 1)
        )
        # Chances above their conditions would all have to be remembered until those are known.
        cases[f"{name} case"] = Formula("and", (condition, comes_up), keeps_order=True)
    return formulas | cases | {gate.id: _joined("or", cases)}


def unassigned_of(tree: str) -> str:
    """Name the formula of the branches that a tree's outcomes leave out."""
    return f"{tree} without an outcome"


def _formulas_of_tree(study: Study, tree: EventTree) -> dict[str, Formula]:
    formulas = {threat.id: _branch(threat.initiator, map(split_literal, threat.path)) for threat in tree.threats}
    if tree.id in study.missing_branches:
        formulas |= {f"{one.id} own path": Formula("and", tuple(map(split_literal, one.path))) for one in tree.outcomes}
    for id, path in _paths(study, tree).items():
        origins = dict(_branches(tree, id))
        formulas |= {branch: _branch(tree.initiator or origin, path) for branch, origin in origins.items()}
        if tree.threats:
            formulas[id] = _sum(study, study.unit_of(tree), origins, tree.threats)
    if tree.threats:
        formulas[tree.id] = _sum(study, study.unit_of(tree), (threat.id for threat in tree.threats), tree.threats)
    return formulas


def _paths(study: Study, tree: EventTree) -> dict[str, list[tuple[str, bool]]]:
    """Give each outcome's path, and that of what they leave out."""
    paths = {outcome.id: list(map(split_literal, outcome.path)) for outcome in tree.outcomes}
    if tree.id in study.missing_branches:
        paths[unassigned_of(tree.id)] = [(f"{outcome.id} own path", True) for outcome in tree.outcomes]
    return paths


def _sum(study: Study, unit: str | None, branches: Iterable[str], starts: Sequence[Element]) -> Formula:
    """Add up branches, each in the unit of the tree or the threat at which it starts."""
    scales = tuple(frequency_factor(study.unit_of(start), unit) or 1.0 for start in starts)
    return Formula("sum", tuple((id, False) for id in branches), scales=() if set(scales) == {1} else scales)


def _branch(start: str, path: Iterable[tuple[str, bool]]) -> Formula:
    return Formula("and", ((start, False), *path))


def _joined(kind: str, ids: Iterable[str]) -> Formula:
    return Formula(kind, tuple((id, False) for id in ids))


def _branches(tree: EventTree, outcome: str) -> Iterator[tuple[str, Origin]]:
    if not tree.threats:
        yield outcome, tree.id
    for threat in tree.threats:
        yield f"{threat.id} {outcome}", threat.id


def origins_of(study: Study) -> dict[str, Origin]:
    """Give each branch's origin. A threat is a branch too, of its tree's own value."""
    origins = {threat.id: threat.id for threat in study.threats}
    for tree in study.event_trees:
        for id in (*(outcome.id for outcome in tree.outcomes), unassigned_of(tree.id)):
            origins.update(_branches(tree, id))
    return origins


def branches_of(formulas: Formulas, outcome: str) -> list[str]:
    formula = formulas[outcome]
    return [id for id, _ in formula.inputs] if formula.kind == "sum" else [outcome]


def inputs_first(starts: Iterable[str], inputs: Mapping[str, Iterable[str]]) -> list[str]:
    """List everything under the starts, depth first, each id after its inputs.

    >>> inputs_first(["TOP"], {"TOP": ["G", "A"], "G": ["A", "B"]})
    ['A', 'B', 'G', 'TOP']
    """
    order: list[str] = []
    seen: set[str] = set()
    stack = [("", iter(starts))]
    while stack:
        for id in stack[-1][1]:
            if id not in seen:
                seen.add(id)
                stack.append((id, iter(inputs.get(id, ()))))
                break
        else:
            order.append(stack.pop()[0])
    return order[:-1]


def written_directions(formulas: Formulas, starts: Iterable[str]) -> dict[str, int]:
    """Find the ways in which each event under the starts could move them, going by the negations alone.

    >>> written_directions({"G": Formula("and", (("A", False), ("B", True)))}, ["G"]) == {"A": RAISES, "B": LOWERS}
    True
    """
    ways = dict.fromkeys(starts, RAISES)
    stack = [(id, RAISES) for id in ways]
    while stack:
        id, way = stack.pop()
        if (formula := formulas.get(id)) is None:
            continue
        for input, negated in formula.inputs:
            for inner in (RAISES, LOWERS) if formula.kind == "xor" else (BOTH_WAYS - way if negated else way,):
                if not ways.get(input, 0) & inner:
                    ways[input] = ways.get(input, 0) | inner
                    stack.append((input, inner))
    return {id: way for id, way in ways.items() if id not in formulas}


def with_two_way_events(formulas: Formulas, events: Iterable[str]) -> list[str]:
    """List the formulas that reach one of these events both plain and negated. Formulas must follow their inputs."""
    masks = {id: (1 << bit, 0) for bit, id in enumerate(events)}
    if not masks:
        return []
    for id, formula in formulas.items():
        raising = lowering = 0
        for input, negated in formula.inputs:
            up, down = masks.get(input, (0, 0))
            raising, lowering = (raising | down, lowering | up) if negated else (raising | up, lowering | down)
        masks[id] = (raising | lowering,) * 2 if formula.kind == "xor" else (raising, lowering)
    return [id for id in formulas if masks[id][0] & masks[id][1]]
