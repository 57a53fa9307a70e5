"""Ways to score a page other than by term vectors alone."""
