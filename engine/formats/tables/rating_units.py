"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.formats.tables.rating_layouts import *

sys.modules[__name__] = importlib.import_module("engine.formats.tables.rating_layouts")
