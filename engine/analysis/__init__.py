"""A study in, its results out."""

from engine.analysis.results import SKIPPABLE, analyse
from engine.analysis.scenarios import posteriors
from engine.analysis.warming import warm_up

__all__ = ["SKIPPABLE", "analyse", "posteriors", "warm_up"]
