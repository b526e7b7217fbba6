"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.evaluation.importance import *

sys.modules[__name__] = importlib.import_module("engine.evaluation.importance")
