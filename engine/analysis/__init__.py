"""A study in, its results out."""

from engine.analysis.results import SKIPPABLE, analyse
from engine.analysis.warming import warm_up

__all__ = ["SKIPPABLE", "analyse", "warm_up"]
