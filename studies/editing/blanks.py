"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from studies.library.blanks import *

sys.modules[__name__] = importlib.import_module("studies.library.blanks")
