"""Stage 6: the best pages, with near-duplicates collapsed."""
