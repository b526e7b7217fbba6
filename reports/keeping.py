"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from reports.exports import *

sys.modules[__name__] = importlib.import_module("reports.exports")
