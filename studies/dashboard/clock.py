"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from presentation.clock import *

sys.modules[__name__] = importlib.import_module("presentation.clock")
