"""Comments, a study's scope, assumptions and recommendations, and sign-off.

`comments`, `statements` and `signing` hold the rules of each. `changes` tells how a study differs from what was signed.
"""
