"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from presentation.report.contents import *

sys.modules[__name__] = importlib.import_module("presentation.report.contents")
