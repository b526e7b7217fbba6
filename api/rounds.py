"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from api.panel import *

sys.modules[__name__] = importlib.import_module("api.panel")
