"""What the site keeps in the store: steering, judgements, visitors' votes and the query log."""
