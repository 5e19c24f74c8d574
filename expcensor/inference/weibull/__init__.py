"""The Weibull: an exponential at any given shape, and one integral over the shape."""
