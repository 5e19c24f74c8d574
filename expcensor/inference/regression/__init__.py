"""Regression of the log scale on stress. Nothing else in `inference` calls it.

Each group has a row x of a design, and its log scale is x'beta. With gamma = b beta, a
row has z = b y - x'gamma, so the likelihood of `likelihood/` is still concave, in
(gamma, b). See "Regression on stress" in docs/conditional_methods.md.
"""
