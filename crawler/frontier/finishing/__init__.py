"""The end of a crawl: what is replaced, removed and folded, and the report."""
