"""Stage 3: which pages match a query tree, and why one does not."""
