"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.evaluation.module_bounds import *

sys.modules[__name__] = importlib.import_module("engine.evaluation.module_bounds")
