"""The Weibull on exact times: an exponential at any given shape."""
