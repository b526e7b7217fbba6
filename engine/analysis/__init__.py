"""A study in, its results out. Start at `steps.analyse`, which calls each step in turn.

`trees` solves the gates and outcomes, `figures` and `risk` make results of those, and `network`, `robustness` and
`monte_carlo` add their sections. `pooling` and `rounding` make the editions that a confidential panel's reviewers get,
and `comparing` compares two analyses. The entry points load on first use, since they need Numba and those do not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.analysis.network import posteriors
    from engine.analysis.steps import SKIPPABLE, analyse, warm_up

__all__ = ["SKIPPABLE", "analyse", "posteriors", "warm_up"]
_MODULES = {"SKIPPABLE": "steps", "analyse": "steps", "warm_up": "steps", "posteriors": "network"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__} has no attribute {name}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
