"""The release, and the newest format of study file that it reads."""

VERSION = "0.2.0"
FORMAT = 1
