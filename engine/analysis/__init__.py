"""A study in, its results out. Start at `results.analyse`, which calls each step in turn.

The entry points load on first use, since they need Numba and `pooling` does not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.analysis.results import SKIPPABLE, analyse
    from engine.analysis.scenarios import posteriors
    from engine.analysis.warming import warm_up

__all__ = ["SKIPPABLE", "analyse", "posteriors", "warm_up"]
_MODULES = {"SKIPPABLE": "results", "analyse": "results", "posteriors": "scenarios", "warm_up": "warming"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__} has no attribute {name}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
