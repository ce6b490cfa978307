"""The release number, read by the build and printed in reports."""

__version__ = "1.0.0"
