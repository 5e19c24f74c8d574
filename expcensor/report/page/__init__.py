"""A comparison as one HTML page, which needs no other file, network or script."""
