"""Ways to solve a model, whole or taken apart, each with its work counted before any is done."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.judgement.fuzzy import FloatArray
from engine.judgement.moments import Moments, fewest_moments
from engine.logic.network import ALWAYS, FALSE_NODE, TRUE_NODE, Literal, cone, in_slice_order
from engine.study.proof_tests import Timing
from engine.timeline.chain import Chain
from engine.timeline.layers import Layers, layerings, passages_of
from engine.timeline.model import (
    CHEAP_WORK,
    IMPOSSIBLE,
    WORK_LIMIT,
    EntangledError,
    Model,
    Process,
    Solution,
    TooManyTestsError,
)
from engine.timeline.partition import Partition, partition_of
from engine.timeline.simplification import (
    Trends,
    plainest_evidence,
    trends_of,
    with_small_latches,
    with_wide_gates_opened,
)
from engine.timeline.sweep import Sweep

# Evidence on a gate over so few events makes one chain of them, where any amount of evidence costs the same.
MERGED_EVENTS = (5, 12, 20)
_CONDITIONED_EVENTS = (1, 3, 6)
_MOST_GROUPS = 200
_WORK_TO_PLAN_A_NODE = 10**5
# What solving a timeline once is worth in nodes of a diagram, at the least.
_NODES_IN_A_SOLUTION = 2**16


@dataclass(frozen=True)
class Plan:
    work: float
    solve: Callable[[], Solution]


def solve(model: Model, timings: Mapping[str, Timing] | None = None, most_work: float = WORK_LIMIT) -> Solution:
    """Solve a model by the cheapest plan, as a mean over the test cycle of the events that have `timings`.

    Raises EntangledError before any long work, and TooLargeError where one slice's logic does not fit.
    """
    plan = cheapest(planners(model))
    if plan.work > most_work:
        raise EntangledError
    used = cone(model.network, [*model.wanted, *(name for name, _ in model.evidence)]) if timings else ()
    tested = {name: timings[name] for name in used if timings and name in timings and name in model.processes}
    tested = {name: timing for name, timing in tested.items() if model.processes[name].is_fixed}
    starts = np.array([[model.processes[name].at_start] for name in tested])
    work, solutions = plan.work + _WORK_TO_PLAN_A_NODE * len(model.network), dict[bytes, Solution]()

    def at(values: list[float]) -> Solution:
        now = {name: Process(at_start=value) for name, value in zip(tested, values, strict=True)}
        return cheapest(planners(replace(model, processes={**model.processes, **now}))).solve()

    def mean(moments: Moments) -> Solution:
        if len(moments.weights) * work > most_work:
            raise TooManyTestsError
        if (key := moments.weights.tobytes()) not in solutions:
            each = map(at, moments.swung(starts, 1 - starts)[0].T.tolist())
            solutions[key] = _mixed(np.log(moments.weights).tolist(), each)
        return solutions[key]

    def figures(moments: Moments) -> FloatArray:
        return np.hstack([math.exp(mean(moments).log_evidence), *mean(moments).values.values()])

    moments = fewest_moments(list(tested.values()), _NODES_IN_A_SOLUTION, figures)
    return mean(moments) if moments else plan.solve()


def planners(model: Model) -> Iterator[Callable[[], Plan]]:
    """Yield the ways to plan a model, the likeliest to be cheap first."""
    rewritten = with_wide_gates_opened(with_small_latches(model))
    yield partial(plan_of, rewritten)
    shared = _shared_fixed_events(rewritten)
    for count in sorted({min(count, len(shared)) for count in _CONDITIONED_EVENTS} - {0}):
        yield partial(plan_given_events, rewritten, shared[:count])
    if 1 < len(groups := groups_by_memory(rewritten)) <= _MOST_GROUPS:
        yield partial(plan_by_groups, rewritten, groups)
    if rewritten.network != model.network:
        yield partial(plan_of, model)


def cheapest(makers: Iterable[Callable[[], Plan]]) -> Plan:
    """Pick the first plan that is cheap, or else the cheapest. If there is none, the first one's error is raised."""
    best, errors = None, []
    for make in makers:
        try:
            plan = make()
        except EntangledError as error:
            errors.append(error)
            continue
        best = plan if best is None or plan.work < best.work else best
        if best.work <= CHEAP_WORK:
            break
    if best is None:
        raise errors[0]
    return best


def plan_of(model: Model) -> Plan:
    """Plan to solve the model whole, in its cheapest partition into chains."""
    observed = [name for name, _ in model.evidence]
    order = in_slice_order(model.network, [ALWAYS, *model.wanted, *observed])
    trends = trends_of({name: model.network[name] for name in order}, model.processes)
    model = replace(model, evidence=plainest_evidence(model, trends, order))
    return cheapest(partial(_plan_partition, model, partition, trends) for partition in _partitions(model, order))


def _partitions(model: Model, order: Sequence[str]) -> Iterator[Partition]:
    observed = {name for name, _ in model.evidence}
    last = None
    for most_events in MERGED_EVENTS if observed else (0,):
        partition = partition_of(model, order, (name for name in order if name in observed), most_events)
        if partition.outer != last:
            yield partition
        last = partition.outer


def _plan_partition(model: Model, partition: Partition, trends: Trends) -> Plan:
    """Plan to solve one partition, in its cheapest order of chains. Raises EntangledError."""
    network, outer, wanted = partition.network, set(partition.outer), set(model.wanted)
    read = {input for name in outer for input in network[name].reads}
    chains = []
    # The largest first, since it is the likeliest to be refused.
    for members in sorted(partition.chains, key=len, reverse=True):
        signals, own = [one for one in members if one in read], [one for one in members if one in wanted]
        chains.append(Chain(model, network, members, signals, own))
    apart = [chain for chain in chains if not chain.signals]
    work_apart = sum(chain.work(bool(chain.sightings)) for chain in apart)
    if sum(chain.work(bool(chain.sightings)) for chain in chains) > WORK_LIMIT:
        raise _blame(model, chains, [])

    spanning: dict[int, list[Literal]] = {}
    for literal, slices in model.evidence.items():
        for slice in slices if literal[0] in outer else ():
            spanning.setdefault(slice, []).append(literal)
    spanning = dict(sorted(spanning.items()))
    results = [name for name in model.wanted if name in outer]

    def plan_with(layers: Layers) -> Plan:
        try:
            if (passages := passages_of(layers, list(spanning), trends)) is None:
                return Plan(0, lambda: IMPOSSIBLE)
            sweep = Sweep(layers, passages, results, model.slices)
            if work_apart + sweep.work > WORK_LIMIT:
                raise EntangledError
        except EntangledError:
            raise _blame(model, chains, [name for name, _ in model.evidence if name in outer]) from None
        return Plan(work_apart + sweep.work, partial(_solve_chains, sweep, apart))

    return cheapest(partial(plan_with, layers) for layers in layerings(partition, chains, results, spanning))


def _solve_chains(sweep: Sweep, apart: Iterable[Chain]) -> Solution:
    solution = sweep.solve()
    log_evidence, values = solution.log_evidence, dict(solution.values)
    for chain in apart:
        log_own, _, by_node = chain.smooth()
        log_evidence += log_own
        values |= zip(chain.wanted, by_node, strict=True)
    return IMPOSSIBLE if log_evidence == IMPOSSIBLE.log_evidence else Solution(log_evidence, values)


def _blame(model: Model, chains: Sequence[Chain], spanning: Sequence[str]) -> EntangledError:
    """Make the error that names what ties too much together: the evidence that spans chains, or the largest chain."""
    if spanning:
        events = (name for name in cone(model.network, spanning) if model.network[name].kind == "event")
        return EntangledError(observed=spanning, events=events)
    largest = max(chains, key=lambda chain: chain.work(False))
    if largest.remembered:
        return EntangledError(remembered=largest.remembered, events=largest.events)
    return EntangledError(observed=(name for _, name, _ in largest.sightings), events=largest.events)


def _together(models: Sequence[Model], combine: Callable[[Iterator[Solution]], Solution]) -> Plan:
    """Plan to solve each of these models, and to combine their solutions."""
    work = 0.0
    for model in models:
        work += plan_of(model).work
        if work > WORK_LIMIT:
            raise EntangledError
    # The plans are made again, so that only one chain's tables are in memory at a time.
    return Plan(work, lambda: combine(plan_of(model).solve() for model in models))


def _shared_fixed_events(model: Model) -> list[str]:
    """List the events that keep one state and join several memories or observations, those that join most first."""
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


def plan_given_events(model: Model, events: Sequence[str]) -> Plan:
    """Plan to solve the model for each state of these fixed events, given which the chains are independent."""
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
    """Average the solutions, each weighted by its prior times its evidence's probability."""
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


def groups_by_memory(model: Model) -> list[list[str]]:
    """Group the wanted nodes by the memories that they depend on, those with most first.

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


def plan_by_groups(model: Model, groups: Sequence[list[str]]) -> Plan:
    """Plan to solve the model once for each group of wanted nodes."""
    return _together([replace(model, wanted=group) for group in groups], _joined)


def _joined(solutions: Iterator[Solution]) -> Solution:
    first = next(solutions)
    if first is IMPOSSIBLE:
        return first
    values = {name: own for solution in (first, *solutions) for name, own in solution.values.items()}
    return Solution(first.log_evidence, values)
