"""Timelines against the unrolled network, by each route that the engine can take.

`TIMELINE_SEEDS=1000` in the environment runs more of the random studies.
"""

import os
from functools import partial, partialmethod

import pytest

from engine.study.problems import StudyError
from engine.timeline import chain, plans, simplification
from tests.engine.timeline.models import posterior, prior
from tests.engine.timeline.random_networks import random_network
from tests.engine.timeline.unrolled import unrolled

SEEDS = int(os.environ.get("TIMELINE_SEEDS", 50))


def as_written(model):
    return [partial(plans.plan_of, model)]


def given_fixed_events(model):
    fixed = [id for id, process in model.processes.items() if process.is_fixed]
    return [partial(plans.plan_given_events, model, fixed[:2])]


def memory_by_memory(model):
    return [partial(plans.plan_by_groups, model, plans.groups_by_memory(model))]


# Models this small always take the first route, so the others are reached by moving the thresholds.
ROUTES = {
    "chosen": [],
    "nothing merged": [(plans, "MERGED_EVENTS", (0,))],
    "every gate wide": [(plans, "MERGED_EVENTS", (0,)), (simplification, "NARROW", 0)],
    "as written, in blocks": [(plans, "planners", as_written), (chain, "KEPT_CELLS", 1)],
    "given fixed events": [(plans, "planners", given_fixed_events)],
    "memory by memory": [(plans, "planners", memory_by_memory)],
    "in logarithms": [(chain.Chain, "forward_backward", partialmethod(chain.Chain.forward_backward, logs=True))],
}


def assert_same(values, reference):
    assert values.keys() == reference.keys()
    for id, own in values.items():
        assert own == pytest.approx(reference[id], rel=1e-9, abs=1e-13), id


@pytest.mark.parametrize("seed", range(SEEDS))
def test_random_networks(seed):
    document = random_network(seed, timed=True)
    before, (probability, after) = unrolled(document)[1], unrolled(document, document["scenarios"][0])
    for route, settings in ROUTES.items():
        with pytest.MonkeyPatch.context() as patch:
            for setting in settings:
                patch.setattr(*setting)
            print(route)
            assert_same(prior(document)["values"], before)
            if probability:
                found, values = posterior(document)
                assert found == pytest.approx(probability, rel=1e-9)
                assert_same(values, after)
            else:
                with pytest.raises(StudyError, match="scenario seen is impossible"):
                    posterior(document)
