"""The Scrapy spider and the process in which it runs."""
