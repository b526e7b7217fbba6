"""FORWARDER"""
# ruff: noqa
from presentation.report.subject import Subject as Material
