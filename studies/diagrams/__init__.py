"""Fault trees, event trees and bow-ties as SVG. `drawing.draw` is a pure function of a study and its results."""
