"""A second opinion: a study document unrolled slice by slice and solved by pyAgrum. It uses nothing of the engine."""

import itertools
import math

import numpy as np
import pyagrum as gum


def unrolled(document, scenario=None):
    """The probability of the evidence and each id's values, or (0, None). All tests fall together."""
    tested = sum("test_interval" in event for event in document["events"])
    points, weights = np.polynomial.legendre.leggauss(tested // 2 + 1)
    moments = [_at_a_moment(document, scenario, 1 + point) for point in points]
    shares = weights / 2 * [probability for probability, _ in moments]
    if not shares.any():
        return 0, None
    means = {id: np.average([values[id] for _, values in moments], axis=0, weights=shares) for id in moments[0][1]}
    return shares.sum(), {id: list(values) for id, values in means.items()}


def _at_a_moment(document, scenario, factor):
    events = [one | {"rate": one["rate"] * factor} if "test_interval" in one else one for one in document["events"]]
    document = document | {"events": events}
    scenario = scenario or {}
    step, slices = document["timeline"]["step"], range(document["timeline"]["steps"] + 1)
    given = {event["id"]: event.get("frequency", event.get("probability")) for event in document["events"]}
    given |= scenario.get("set", {})
    net = gum.BayesNet()
    for t in slices:
        for event in document["events"]:
            if "frequency" not in event:
                _add_event(net, event, given[event["id"]], step, t)
        for gate in document["gates"]:
            _add_gate(net, gate, t)
        terms = _add_trees(net, document, given, t)
    for observation in scenario.get("observed_at", []):
        for seen in observation["observed"]:
            _add(net, f"seen{net.size()}", round(observation["at"] / step), [seen], all)

    inference = gum.LazyPropagation(net)
    inference.setNumberOfThreads(1)
    inference.setEvidence({name: 1 for name in net.names() if name.startswith("seen")})
    try:
        probability = inference.evidenceProbability()
    except gum.GumException:
        probability = 0
    if not probability:
        return 0, None
    return probability, {
        id: [
            sum(factor * (inference.posterior(f"{node}@{t}")[1] if node else 1) for factor, node in of) for t in slices
        ]
        for id, of in terms.items()
    }


def _add(net, id, t, steps, probability):
    """A node that is true with `probability(the truth of each step)`."""
    variables = [f"{step.split()[-1]}@{t - ('previous' in step.split())}" for step in steps]
    parents = [name for name in dict.fromkeys(variables) if not name.endswith("@-1")]
    node = net.add(f"{id}@{t}", 2)
    for parent in reversed(parents):
        net.addArc(net.idFromName(parent), node)
    table = []
    for states in itertools.product((False, True), repeat=len(parents)):
        state = dict(zip(parents, states, strict=True))
        truths = [
            state.get(name, False) != step.startswith("not ") for name, step in zip(variables, steps, strict=True)
        ]
        table += [1 - (p := float(probability(truths))), p]
    net.cpt(node).fillWith(table)


def _add_event(net, event, value, step, t):
    if "test_interval" in event:
        value = event["rate"] * event["test_interval"] / 2
    if "test_interval" in event or not {"rate", "over"} & set(event):
        first, fail, stay = value, 0, 1
    else:
        rate = event["rate"] if "rate" in event else -math.log(1 - value) / event["over"]
        repair = event.get("repair_rate", 0)
        generator = np.array([[-rate, rate], [repair, -repair]]) * step
        matrix = sum(np.linalg.matrix_power(generator, n) / math.factorial(n) for n in range(20))
        first, fail, stay = 0, matrix[0, 1], 1 - matrix[1, 0]
    _add(net, event["id"], t, [f"previous {event['id']}"], lambda was: (stay if was[0] else fail) if t else first)


def _add_gate(net, gate, t):
    rows, strengths, inputs = gate.get("rows", []), gate.get("strengths", {}), gate.get("inputs", [])
    chances = [*(row["then"] for row in rows), *strengths.values(), gate.get("leak"), gate.get("otherwise")]
    steps = [*inputs, *(step for row in rows for step in row["when"]), *(c for c in chances if isinstance(c, str))]

    def probability(truths):
        holds = dict(zip(steps, truths, strict=True))
        count = sum(holds[step] for step in inputs)
        if gate["type"] == "table":
            found = [row["then"] for row in rows if all(holds[step] for step in row["when"])]
            chance = found[0] if found else gate.get("otherwise", 0)
            return holds[chance] if isinstance(chance, str) else chance
        if gate["type"] == "noisy-or":
            acting = [gate.get("leak", 0), *(strengths[step] for step in inputs if holds[step])]
            return 1 - math.prod(1 - (holds[c] if isinstance(c, str) else c) for c in acting)
        plain = {"and": count == len(inputs), "or": count > 0, "not": count == 0, "xor": count == 1}
        return plain.get(gate["type"], count >= gate.get("k", 0))

    _add(net, gate["id"], t, steps, probability)


def _add_trees(net, document, given, t):
    frequencies = {event["id"] for event in document["events"] if "frequency" in event}
    terms = {id: [(given[id], None) if id in frequencies else (1, id)] for id in given}
    terms |= {gate["id"]: [(1, gate["id"])] for gate in document["gates"]}
    probabilities = set()
    for tree in document.get("event_trees", []):
        start, threats = tree.get("initiator"), tree.get("threats", [])
        for threat in threats:
            _add(net, threat["id"], t, threat["path"], all)
            terms[threat["id"]] = [(given[threat["initiator"]], threat["id"])]
            terms[tree["id"]] = terms.get(tree["id"], []) + terms[threat["id"]]
        for outcome in tree["outcomes"]:
            id = outcome["id"]
            if threats or start in frequencies:
                _add(net, id, t, outcome["path"], all)
                terms[id] = [] if threats else [(given[start], id)]
            else:
                _add(net, id, t, [start, *outcome["path"]], all)
                terms[id] = [(1, id)]
                probabilities.add(id)
            for threat in threats:
                _add(net, threat["id"] + id, t, [threat["id"], id], all)
                terms[id].append((given[threat["initiator"]], threat["id"] + id))
    for group in document.get("groups", []):
        _add(net, group["id"], t, group["outcomes"], any)
        summed = [term for id in group["outcomes"] for term in terms[id]]
        terms[group["id"]] = [(1, group["id"])] if group["outcomes"][0] in probabilities else summed
    return terms
