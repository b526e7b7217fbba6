"""The static network, with point values, in the Bayesian Interchange Format."""

import json
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from engine.formats.decisions import decisions_in
from engine.judgement.events import event_values, part_values
from engine.logic.formulas import inputs_first
from engine.logic.network import (
    FALSE_NODE,
    Literal,
    Network,
    Node,
    network_of,
    noisy,
    odds_of,
    owner_of,
    truth_of,
)
from engine.study.common_causes import parts_of
from engine.study.problems import Problem, StudyError
from engine.study.proof_tests import timings_of
from engine.study.schema import Study

MOST_PARENTS = 6
_MOST_COUNTERS = 100_000
_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_-]*")
_KEYWORDS = {"network", "variable", "probability", "property", "type", "discrete", "default", "table"}


def as_bif(study: Study) -> str:
    """Write a study that awaits no ratings. Raises StudyError where an event has no value or a gate is too wide."""
    network = {name: FALSE_NODE if node.kind == "previous" else node for name, node in network_of(study).items()}
    names = variable_names(study)
    parents = _parents_by_node(network, list(names))
    names |= _names([helper for helper in parents if helper not in names], taken=names.values())
    values = event_values(study)
    values |= (parts := part_values(study, values))

    lines = [f"// {_quoted(study.title)}"] if study.title else []
    lines += [f"// {note}" for note in notes_on(study)]
    lines += ["network study {", "}"]
    for id in parents:
        lines += [f"// {_description(study, id, is_part=id in parts)}", f"variable {names[id]} {{"]
        lines += ["  type discrete [ 2 ] { false, true };", "}"]
    for id, given in parents.items():
        if network[id].kind == "event":
            rows = [("", float(values[id].complement.point), float(values[id].value.point))]
        else:
            rows = _table(network, id, given)
        lines.append(f"probability ( {names[id]}{' | ' if given else ''}{', '.join(names[one] for one in given)} ) {{")
        lines += [f"  {f'({states})' if given else 'table'} {false!r}, {true!r};" for states, false, true in rows]
        lines.append("}")
    return "\n".join(lines) + "\n"


def notes_on(study: Study) -> list[str]:
    """Say where the network's results will differ from the study's, and what it leaves out."""
    notes = []
    if len(timings_of(study)) > 1:
        notes.append(
            "BIF has no time, so tested events are independent here, each at its mean. Where several are tested "
            "together, the network gives less than the study: three quarters for two channels, and half for three."
        )
    holds = {"losses": any(one.all_losses for one in study.outcomes), **decisions_in(study)}
    if left_out := [what for what, is_held in holds.items() if is_held]:
        notes.append(f"Left out, since the format has no place for them: {'; '.join(left_out)}.")
    return notes


def variable_names(study: Study) -> dict[str, str]:
    """Name the variable of each event, gate, outcome, group and part of a common cause that has one."""
    events = (event for event in study.events if not event.is_frequency)
    return _names([*(one.id for one in (*events, *study.gates, *study.outcomes, *study.groups)), *parts_of(study)])


def _parents_by_node(network: Network, ids: list[str]) -> dict[str, list[str]]:
    """Find the parents of the study's own nodes, and of the helpers that this adds wherever a table would be large."""
    parents: dict[str, list[str]] = {}
    queue, own = list(ids), set(ids)
    for name in queue:
        if name in parents:
            continue
        # A row of a table, say, needs no variable while the gate's parents are few.
        parents[name] = [one for one in _within(network, name, own) if one in own] if name in own else []
        if name not in own or len(parents[name]) > MOST_PARENTS:
            _narrow(network, name)
            parents[name] = [one for one in dict.fromkeys(network[name].reads) if one in own or network[one].inputs]
            queue += parents[name]
    return parents


def _within(network: Network, name: str, variables: set[str]) -> list[str]:
    """List what lies under a node, as far down as the variables, each after its inputs."""
    reads, stack = {}, [name]
    while stack:
        inner = stack.pop()
        reads[inner] = network[inner].reads if inner == name or inner not in variables else []
        stack += reads[inner]
    return inputs_first([name], reads)[:-1]


def _narrow(network: Network, name: str) -> None:
    node = network[name]
    if len(node.inputs) <= MOST_PARENTS:
        return
    if node.kind == "atleast":
        network[name] = Node("and", (_count(network, name, node),))
        return
    # Each part takes the part before it and the next few inputs.
    causes = list(zip(node.inputs, node.chances or (1.0,) * len(node.inputs), strict=True))
    carried: list[tuple[Literal, float]] = []
    for number, start in enumerate(range(0, len(causes), 3), start=1):
        part = name if start + 3 >= len(causes) else f"{name} part {number}"
        joined = noisy([*carried, *causes[start : start + 3]])
        network[part] = replace(joined, kind="and") if node.kind == "and" else joined
        carried = [((part, False), 1.0)]


def _count(network: Network, name: str, node: Node) -> Literal:
    """Add helpers for "at least j of the first i inputs", for each j that can still lead to k."""
    total = len(node.inputs)
    if node.k * (total - node.k + 1) > _MOST_COUNTERS:
        message = (
            f"Gate {name} asks for {node.k:,} of {total:,} inputs, which takes more than {_MOST_COUNTERS:,} helper "
            "variables in BIF. Split the gate, or export the study in another format."
        )
        raise StudyError([Problem("too-large", f"gates.{name}", message)])
    reached: dict[int, Literal] = {}
    for seen, input in enumerate(node.inputs, start=1):
        for count in range(min(node.k, seen), max(1, node.k - (total - seen)) - 1, -1):
            counter = f"{name} {count} of {seen}"
            # Having reached j implies having reached j − 1, so the new state is a majority of the three.
            known = tuple(reached[j] for j in (count - 1, count) if j in reached)
            network[counter] = Node("atleast", (input, *known), k=1 if count == 1 else 2)
            reached[count] = (counter, False)
    return reached[node.k]


def _table(network: Network, name: str, parents: list[str]) -> list[tuple[str, float, float]]:
    cases = 1 << len(parents)
    states = {parent: np.arange(cases) >> (len(parents) - 1 - n) & 1 == 1 for n, parent in enumerate(parents)}
    for inner in _within(network, name, set(parents)):
        if inner not in states:
            states[inner] = truth_of(network[inner], states, cases)
    if network[name].kind == "noisy":
        false, true = odds_of(network[name], states, cases)
    else:
        true = truth_of(network[name], states, cases).astype(float)
        false = 1 - true
    given = [", ".join("true" if states[parent][case] else "false" for parent in parents) for case in range(cases)]
    return list(zip(given, false.tolist(), true.tolist(), strict=True))


def _names(nodes: list[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """Give each node a name that BIF can hold. Ids that are such names come first, and the others follow in order."""
    names = {node: node for node in nodes if _WORD.fullmatch(node) and node not in _KEYWORDS}
    taken, clashes = {*taken, *names}, dict[str, int]()
    for node in nodes:
        if node in names:
            continue
        plain = "".join(c for c in unicodedata.normalize("NFKD", node) if not unicodedata.combining(c))
        stem = re.sub(r"[^A-Za-z0-9_-]", "_", plain)
        name = stem = stem if stem[:1].isalpha() and stem not in _KEYWORDS else f"N_{stem}"
        while name in taken:
            clashes[stem] = clashes.get(stem, 1) + 1
            name = f"{stem}_{clashes[stem]}"
        names[node] = name
        taken.add(name)
    return {node: names[node] for node in nodes}


def _description(study: Study, node: str, is_part: bool) -> str:
    if is_part:
        return f"common-cause part {_quoted(node)}"
    if node not in study.elements:
        return f"helper of {_quoted(owner_of(node))}"
    label = study.elements[node].label
    return f"id {_quoted(node)}" + (f", label {_quoted(label)}" if label else "")


def _quoted(text: str) -> str:
    """Quote a text on one line and in ASCII. Some readers look for braces and comment marks even inside a comment."""
    return re.sub(r"[{};/]", lambda found: f"\\u{ord(found[0]):04x}", json.dumps(text))
