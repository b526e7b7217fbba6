"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from elicitation.rating_form import *

sys.modules[__name__] = importlib.import_module("elicitation.rating_form")
