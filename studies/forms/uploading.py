"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from studies.forms.uploads import *

sys.modules[__name__] = importlib.import_module("studies.forms.uploads")
