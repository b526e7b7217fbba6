"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from studies.editions import *

sys.modules[__name__] = importlib.import_module("studies.editions")
