"""Intervals that hold together, for any model."""
