"""From stored pages to a published index."""
