"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.timeline.plans import *

sys.modules[__name__] = importlib.import_module("engine.timeline.plans")
