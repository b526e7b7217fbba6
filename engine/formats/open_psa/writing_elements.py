"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from engine.formats.open_psa.writers import *

sys.modules[__name__] = importlib.import_module("engine.formats.open_psa.writers")
