"""What the results that work on points alone share."""

from collections.abc import Mapping

import numpy as np

from engine.evaluation.vectors import Vectors
from engine.judgement.events import Point, shared_out
from engine.logic.model import Logic
from engine.study.schema import Study


def ceilings_of(study: Study) -> dict[str, float]:
    """Give every id that has a point the most that it can be."""
    trees = (one for tree in study.event_trees for one in (*tree.threats, *[tree] * bool(tree.threats), *tree.outcomes))
    results = (*study.events, *study.gates, *trees, *study.groups)
    return {one.id: 1.0 if study.unit_of(one) is None else np.inf for one in results}


def vectors_of(study: Study, logic: Logic, points: Mapping[str, Point]) -> Vectors:
    """Arrange the events' points by variable, as one vector."""
    others = {name: (chance, 1 - chance) for name, chance in logic.draws.items()} | shared_out(study, points)
    table = np.array([points.get(id) or others[id] for id in logic.events], dtype=float)
    return Vectors(table[:, :1], table[:, 1:])
