"""One likelihood for any distribution and any bounds on a lifetime.

It serves the lognormal always, and the other models for inspections and limits. With y
the log of a lifetime, z = b y - a has a standard law. Each group has its own intercept
a, and groups may share the slope b, which is the shape or its inverse.

The log-likelihood is concave in (a, b) (Pratt, 1981, Journal of the American
Statistical Association 76). Taken flat in a / b and log(b), it is Lawless's confidence
law, which is exact under Type-II censoring. The allowances for other censoring are our
own. See "Any bounds on a lifetime" in docs/conditional_methods.md. The files build on
each other in this order:

    rows.py               each row's log-likelihood, with its derivatives
    newton.py             the maximum likelihood
    sample.py             a life test as such rows, and the allowances for its ends
    integration.py        the law of a group's a, at given slopes
    slope_law.py          the law of b, with every a integrated out
    tabulated_laws.py     tails of the laws of a, and of their differences
    confidence_law.py     both laws together: estimates, grids and draws
    bend.py               the test of fit
    fitted_likelihood.py  the fitted model that other layers see
"""
