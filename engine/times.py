"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.time_units import *

sys.modules[__name__] = importlib.import_module("engine.time_units")
