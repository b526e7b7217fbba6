"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from elicitation.mail import *

sys.modules[__name__] = importlib.import_module("elicitation.mail")
