"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from studies.access import *

sys.modules[__name__] = importlib.import_module("studies.access")
