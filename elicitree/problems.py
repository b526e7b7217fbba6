"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from elicitree.commands import *

sys.modules[__name__] = importlib.import_module("elicitree.commands")
