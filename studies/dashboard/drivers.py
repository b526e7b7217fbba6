"""FORWARDER"""

# ruff: noqa
from presentation.sections.drivers import cut_set_member, path_in_words
