"""A study in, its results out. Start at `steps.analyse`, which calls each step in turn.

`trees` solves the gates and outcomes, `ways` finds what leads to those, and `figures` and `risk` make results of them.
`losses` adds the totals and their curves. `cases`, `loss_figures` and `judging` evaluate all that again for
`scenarios`, the `history` of records, the `panel_span` and `robustness`. `measures` appraises what could be done: it
evaluates `plans` on one `switched` model, and `choosing` picks among them. `monte_carlo` adds its section. `pooling`
and `rounding` make the editions that a confidential panel's reviewers get, and `comparing` compares two analyses.
`sizes` refuses what a run could not store. The entry points load on first use, since they need the whole engine and
those do not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.analysis.scenarios import posteriors
    from engine.analysis.sizes import check_estimated_size, check_size
    from engine.analysis.steps import SKIPPABLE, analyse
    from engine.analysis.warming import warm_up

__all__ = ["SKIPPABLE", "analyse", "check_estimated_size", "check_size", "posteriors", "warm_up"]
_MODULES = {"SKIPPABLE": "steps", "analyse": "steps", "warm_up": "warming", "posteriors": "scenarios"}
_MODULES |= {"check_estimated_size": "sizes", "check_size": "sizes"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__} has no attribute {name}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
