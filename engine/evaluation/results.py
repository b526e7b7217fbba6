"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.evaluation.subjects import *

sys.modules[__name__] = importlib.import_module("engine.evaluation.subjects")
