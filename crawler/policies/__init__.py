"""What a crawl may do, one policy to a module."""
