"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from presentation.diagrams.network import *

sys.modules[__name__] = importlib.import_module("presentation.diagrams.network")
