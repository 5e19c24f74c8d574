"""Frames in, tables and figures out.

Import the modules that need statsmodels or matplotlib where they are used, so
that ``import expcensor`` loads neither.
"""
