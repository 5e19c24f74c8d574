"""Coverage studies and test planning, on the inference code that users run."""
