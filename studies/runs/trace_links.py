"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from studies.templatetags.tracing import *

sys.modules[__name__] = importlib.import_module("studies.templatetags.tracing")
