"""Inference that assumes no distribution. See "No model" in docs/methods.md.

Limits come from the beta product procedure of Fay, Brittain and Proschan (2013,
Biostatistics 14), and comparisons from its confidence draws (Fay, Proschan and
Brittain, 2015, Biometrics 71). Placing bounded failures early and late is our own.
"""
