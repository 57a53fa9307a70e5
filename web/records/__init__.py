"""What the site keeps in the store: judgements, visitors' votes and the query log."""
