"""Which pages match a query tree, and why one does not."""
