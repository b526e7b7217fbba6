"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from elicitree.process_pool import *

sys.modules[__name__] = importlib.import_module("elicitree.process_pool")
