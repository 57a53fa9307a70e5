"""What every stage knows of a query: its tree, its limits, filters, and the site's vocabulary."""
