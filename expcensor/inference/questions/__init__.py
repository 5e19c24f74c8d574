"""What is asked: the parameter, the pairs, and how their sides are compared."""
