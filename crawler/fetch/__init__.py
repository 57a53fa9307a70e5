"""The crawl as a Scrapy project: its spider, scheduler, download handler and middlewares.

`engine` puts them in order, in the process that `process` starts. `recorder` serves other spiders.
"""
