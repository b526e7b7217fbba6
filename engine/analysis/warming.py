"""Compiling the kernels ahead of large work. Another thread may analyse meanwhile."""

import numpy as np

# Numba and an analysis both load this on the way, and two threads that import one package can deadlock.
import scipy.linalg  # noqa: F401

from engine.analysis.steps import analyse
from engine.logic.compiled import compiling
from engine.logic.model import compile_logic
from engine.logic.modules import join_modules
from engine.logic.pruning import pruned_diagrams
from engine.logic.store import NODE_LIMIT
from engine.logic.variable_order import anneal_order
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


@compiling()
def warm_up() -> None:
    """Load every kernel from the cache, or compile it, and interpret none from then on."""
    analyse(validate(_STUDY))
    analyse(validate(_TIMELINE))
    # Only large studies reach the others by themselves.
    logic = compile_logic(validate(_STUDY))
    modules = logic.solver.modules([term.literal for term in logic.terms["TOP"]])
    join_modules(modules, NODE_LIMIT)
    anneal_order(modules[0].module, modules[0].order, {}, work=100)
    pruned_diagrams(modules[0], np.full(len(modules[0].order), 0.5), work=100)
