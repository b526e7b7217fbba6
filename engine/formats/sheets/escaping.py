"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.formats.sheets.cells import *

sys.modules[__name__] = importlib.import_module("engine.formats.sheets.cells")
