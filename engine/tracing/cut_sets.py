"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.tracing.importance import *

sys.modules[__name__] = importlib.import_module("engine.tracing.importance")
