"""A comparison, its result, and several results side by side."""
