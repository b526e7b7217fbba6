"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.analysis.network import *

sys.modules[__name__] = importlib.import_module("engine.analysis.network")
