"""FORWARDER, until its importers are rewritten."""

# ruff: noqa
import importlib
import sys

from presentation.renderers.word_markup import *

sys.modules[__name__] = importlib.import_module("presentation.renderers.word_markup")
