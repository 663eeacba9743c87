"""Compare, draw, rank and sample generating trees."""
