"""Document frequencies from outside the index."""
