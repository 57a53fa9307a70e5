"""Stage 1: from text to a query tree, by Lucene's grammar or by guessing what a person meant."""
