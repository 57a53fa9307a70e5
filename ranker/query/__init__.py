"""The query language: what was typed, as words to score by and pages that match."""
