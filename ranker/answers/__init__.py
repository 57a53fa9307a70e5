"""What a search hands back: hits, comparisons, term tables and explanations."""
