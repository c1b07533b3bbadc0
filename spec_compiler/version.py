"""The release number, read by the build and stamped on results."""

VERSION = "0.4.0"
