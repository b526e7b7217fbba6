"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.verifying.differences import *

sys.modules[__name__] = importlib.import_module("engine.verifying.differences")
