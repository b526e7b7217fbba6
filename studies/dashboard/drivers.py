"""FORWARDER"""

# ruff: noqa
from presentation.sections.drivers import path_in_words
from presentation.sections.cut_sets import cut_set_member
