"""One likelihood for any distribution and any bounds on a lifetime.

It serves the lognormal always, and the others for inspections and detection limits.
With z = b y - a, the log-likelihood is concave in (a, b) (Pratt, 1981, Journal of the
American Statistical Association 76). Taken flat in a / b and log(b), it is Lawless's
conditional law, which is exact under Type-II censoring. The allowances for other
censoring, in `sample.py` and `slope_law.py`, are our own.
"""
