"""Results as people read them: `content` says it, and `tables` and `plots` show it.

Import the last two where they are used, so that ``import expcensor`` loads neither
statsmodels nor matplotlib.
"""
