"""What the site keeps in the store: judgements, visitors' marks and the query log."""
