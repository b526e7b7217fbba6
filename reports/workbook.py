"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from presentation.renderers.workbook import *

sys.modules[__name__] = importlib.import_module("presentation.renderers.workbook")
