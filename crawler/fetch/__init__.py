"""The crawl as a Scrapy project: its spider, scheduler, download handler and middlewares.

`engine` puts them in order. Only `process` is imported outside the crawl's own process.
"""
