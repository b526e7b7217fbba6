"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from presentation.report.sign_off import *

sys.modules[__name__] = importlib.import_module("presentation.report.sign_off")
