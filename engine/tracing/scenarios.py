"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.tracing.results import *

sys.modules[__name__] = importlib.import_module("engine.tracing.results")
