"""The state of a crawl, kept in the store so that it outlives any one process."""
