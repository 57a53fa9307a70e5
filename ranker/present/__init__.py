"""Stage 7: hits, snippets, comparisons and tables."""
