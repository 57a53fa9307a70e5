"""Scrapy downloader middlewares. Each applies one policy to every request."""
