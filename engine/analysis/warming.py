"""Getting the compiled loops ready before the first real study."""

import numpy as np

from engine.analysis.results import analyse
from engine.logic.annealing import annealed
from engine.logic.joining import joined
from engine.logic.model import compile_logic
from engine.logic.pruning import pruned
from engine.logic.store import NODE_LIMIT
from engine.study.validation import validate

# The smallest study that needs every kernel: an inner gate, cut sets, events that act both ways, and evidence.
_STUDY = {
    "format": 1,
    "events": [{"id": id, "probability": [0.1, 0.2, 0.3]} for id in "ABC"],
    "gates": [{"id": "G", "type": "or", "inputs": ["A", "B"]}, {"id": "TOP", "type": "xor", "inputs": ["G", "C"]}],
    "scenarios": [{"id": "seen", "observed": ["TOP"]}],
}
_TIMELINE = {
    "format": 1,
    "timeline": {"step": 1, "steps": 3},
    "events": [{"id": id, "rate": 0.1, "repair_rate": 0.2} for id in "ABC"],
    "gates": [
        {"id": "G", "type": "or", "inputs": ["A", "B"]},
        {"id": "TOP", "type": "xor", "inputs": ["G", "previous TOP"]},
        {"id": "ANY", "type": "or", "inputs": ["TOP", "C"]},
    ],
    "scenarios": [{"id": "seen", "observed_at": [{"at": 2, "observed": ["TOP"]}]}],
}


def warm_up() -> None:
    """Load every kernel from the cache, or compile it."""
    analyse(validate(_STUDY))
    analyse(validate(_TIMELINE))
    # Only large studies reach the others by themselves.
    logic = compile_logic(validate(_STUDY))
    modules = logic.solver.modules([term.literal for term in logic.terms["TOP"]])
    joined(modules, NODE_LIMIT)
    annealed(modules[0].module, modules[0].order, {}, work=100)
    pruned(modules[0], np.full(len(modules[0].order), 0.5), work=100)
