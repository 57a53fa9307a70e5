"""The Scrapy spider and its parts. Only `launch` is imported outside the crawl's own process."""
