"""The release, and the newest format of study file that it reads."""

VERSION = "0.1.0"
FORMAT = 1
