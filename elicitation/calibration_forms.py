"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from elicitation.forms import *

sys.modules[__name__] = importlib.import_module("elicitation.forms")
