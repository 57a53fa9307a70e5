"""linkvane's own manual as a site, for `linkvane run` to crawl when it is given no URL."""
