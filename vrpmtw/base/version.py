"""The release's number, which setuptools reads too."""

VERSION = "0.2.0"
