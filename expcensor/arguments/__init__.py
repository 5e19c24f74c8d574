"""From what a caller typed to checked values."""
