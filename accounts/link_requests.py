"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from accounts.links import *

sys.modules[__name__] = importlib.import_module("accounts.links")
