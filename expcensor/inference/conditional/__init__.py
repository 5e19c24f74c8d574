"""The conditional method of Lawless (1978, Technometrics 20), for several groups.

With y the log of a lifetime, z = b y - a has a standard law. Given the slope b, the
groups are independent, and each has a confidence law for its intercept a. Every answer
is then an average over the law of b. `weibull/` and `likelihood/` each supply those
laws, and this folder turns them into bounds, ratios and tests. See
docs/conditional_methods.md.
"""
