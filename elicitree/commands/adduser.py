"""FORWARDER"""

# ruff: noqa
from elicitree import application
from elicitree.commands.administration import adduser as run
