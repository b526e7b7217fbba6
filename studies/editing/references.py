"""FORWARDER"""

# ruff: noqa
from engine.study.references import rename, rewrite, users
