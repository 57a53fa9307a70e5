"""Text to terms: the one analyser that pages and queries both go through."""
