"""Ways to solve one model as it is written, each with its work counted beforehand."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from engine.logic.network import ALWAYS, Literal, cone, in_slice_order
from engine.timeline.chain import Chain
from engine.timeline.histories import passages_of
from engine.timeline.layers import Layers, layerings
from engine.timeline.model import CHEAP_WORK, IMPOSSIBLE, WORK_LIMIT, EntangledError, Model, Solution
from engine.timeline.partition import Partition, partition_of
from engine.timeline.sweep import Sweep
from engine.timeline.trends import Trends, plainest_evidence, trends_of

# Evidence on a gate over so few events makes one chain of them, where any amount of evidence costs the same.
_MERGED_EVENTS = (5, 12, 20)


@dataclass(frozen=True)
class Plan:
    work: float
    solve: Callable[[], Solution]


def cheapest(makers: Iterable[Callable[[], Plan]]) -> Plan:
    """The first plan that is cheap, or else the cheapest. If there is none, the first one's error is raised."""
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
    observed = [name for name, _ in model.evidence]
    order = in_slice_order(model.network, [ALWAYS, *model.wanted, *observed])
    trends = trends_of({name: model.network[name] for name in order}, model.processes)
    model = replace(model, evidence=plainest_evidence(model, trends, order))
    return cheapest(partial(_plan, model, partition, trends) for partition in _partitions(model, order))


def _partitions(model: Model, order: Sequence[str]) -> Iterator[Partition]:
    observed = {name for name, _ in model.evidence}
    last = None
    for most_events in _MERGED_EVENTS if observed else (0,):
        partition = partition_of(model, order, (name for name in order if name in observed), most_events)
        if partition.outer != last:
            yield partition
        last = partition.outer


def _plan(model: Model, partition: Partition, trends: Trends) -> Plan:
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
        return Plan(work_apart + sweep.work, partial(_solve, sweep, apart))

    return cheapest(partial(plan_with, layers) for layers in layerings(partition, chains, results, spanning))


def _solve(sweep: Sweep, apart: Iterable[Chain]) -> Solution:
    solution = sweep.solve()
    log_evidence, values = solution.log_evidence, dict(solution.values)
    for chain in apart:
        log_own, _, by_node = chain.smooth()
        log_evidence += log_own
        values |= zip(chain.wanted, by_node, strict=True)
    return IMPOSSIBLE if log_evidence == IMPOSSIBLE.log_evidence else Solution(log_evidence, values)


def _blame(model: Model, chains: Sequence[Chain], spanning: Sequence[str]) -> EntangledError:
    if spanning:
        events = (name for name in cone(model.network, spanning) if model.network[name].kind == "event")
        return EntangledError(observed=spanning, events=events)
    largest = max(chains, key=lambda chain: chain.work(False))
    if largest.remembered:
        return EntangledError(remembered=largest.remembered, events=largest.events)
    return EntangledError(observed=(name for _, name, _ in largest.sightings), events=largest.events)
