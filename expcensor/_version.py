"""The release, which the package and its pages state."""

__version__ = "0.5.0"
