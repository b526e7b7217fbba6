"""Taking a model apart until its parts can be solved."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from engine.logic.network import FALSE_NODE, TRUE_NODE, cone, in_slice_order
from engine.timeline.model import IMPOSSIBLE, WORK_LIMIT, EntangledError, Model, Solution
from engine.timeline.plans import Plan, cheapest, plan_of
from engine.timeline.rewriting import with_small_latches, with_wide_gates_opened

_CONDITIONED_EVENTS = (1, 3, 6)
_MOST_GROUPS = 200


def solve(model: Model) -> Solution:
    """Raises EntangledError before any long work, and TooLargeError where one slice's logic does not fit."""
    return cheapest(_plans(model)).solve()


def _plans(model: Model) -> Iterator[Callable[[], Plan]]:
    rewritten = with_wide_gates_opened(with_small_latches(model))
    yield partial(plan_of, rewritten)
    shared = _shared_fixed_events(rewritten)
    for count in sorted({min(count, len(shared)) for count in _CONDITIONED_EVENTS} - {0}):
        yield partial(_conditioned, rewritten, shared[:count])
    if 1 < len(groups := _by_memory(rewritten)) <= _MOST_GROUPS:
        yield partial(_together, [replace(rewritten, wanted=group) for group in groups], _joined)
    if rewritten.network != model.network:
        yield partial(plan_of, model)


def _together(models: Sequence[Model], combine: Callable[[Iterator[Solution]], Solution]) -> Plan:
    work = 0.0
    for model in models:
        work += plan_of(model).work
        if work > WORK_LIMIT:
            raise EntangledError
    # The plans are made again, so that only one chain's tables are in memory at a time.
    return Plan(work, lambda: combine(plan_of(model).solve() for model in models))


def _shared_fixed_events(model: Model) -> list[str]:
    """Events that keep one state and join several memories or observations, those that join most first."""
    network = model.network
    names = in_slice_order(network, [*model.wanted, *(name for name, _ in model.evidence)])
    ties = [name for name in names if network[name].kind == "previous"] + [name for name, _ in model.evidence]
    under = list(cone(network, ties))
    users = Counter(input for name in under for input in network[name].reads)
    # A gate that is used twice makes each of its inputs shared.
    for name in reversed(names):
        for input in network[name].reads if network[name].kind != "previous" else ():
            users[input] = max(users[input], users[name])
    fixed = [name for name in under if network[name].kind == "event" and model.processes[name].is_fixed]
    return sorted((name for name in fixed if users[name] > 1), key=lambda name: -users[name])


def _conditioned(model: Model, events: Sequence[str]) -> Plan:
    """Chains that share only fixed events are independent once those are known."""
    models, log_priors = [], []
    for states in itertools.product((True, False), repeat=len(events)):
        known = dict(zip(events, states, strict=True))
        starts = [model.processes[event].at_start for event in events]
        if all(chances := [start if state else 1 - start for start, state in zip(starts, states, strict=True)]):
            constants = {event: TRUE_NODE if state else FALSE_NODE for event, state in known.items()}
            models.append(replace(model, network=model.network | constants))
            log_priors.append(sum(map(math.log, chances)))
    return _together(models, partial(_mixed, log_priors))


def _mixed(log_priors: Sequence[float], solutions: Iterator[Solution]) -> Solution:
    mixed = IMPOSSIBLE
    for log_prior, solution in zip(log_priors, solutions, strict=True):
        if solution is IMPOSSIBLE:
            continue
        log_joint = log_prior + solution.log_evidence
        log_total = float(np.logaddexp(mixed.log_evidence, log_joint))
        old, new = math.exp(mixed.log_evidence - log_total), math.exp(log_joint - log_total)
        values = {name: old * mixed.values.get(name, 0.0) + new * own for name, own in solution.values.items()}
        mixed = Solution(log_total, values)
    return mixed


def _by_memory(model: Model) -> list[list[str]]:
    """The wanted nodes, grouped by the memories that they depend on, those with most first.

    Two latches that share a changing event need no joint state, unless some result or evidence reads both.
    """
    order = in_slice_order(model.network, model.wanted)
    memories: dict[str, int] = {}
    count = 0
    for name in order:
        node, memories[name] = model.network[name], 0
        if node.kind == "previous":
            memories[name], count = 1 << count, count + 1
        for input in node.reads if node.kind != "previous" else ():
            memories[name] |= memories[input]
    groups: dict[int, list[str]] = {}
    for name in model.wanted:
        groups.setdefault(memories[name], []).append(name)
    return [groups[key] for key in sorted(groups, key=int.bit_count, reverse=True)]


def _joined(solutions: Iterator[Solution]) -> Solution:
    first = next(solutions)
    if first is IMPOSSIBLE:
        return first
    values = {name: own for solution in (first, *solutions) for name, own in solution.values.items()}
    return Solution(first.log_evidence, values)
