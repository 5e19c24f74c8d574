"""The exponential: its statistics, exact bounds, and the methods built on them."""
