"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from config.environment import *

sys.modules[__name__] = importlib.import_module("config.environment")
