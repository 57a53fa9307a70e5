"""What a response means: a page, a redirect, a sitemap or a failure. Nothing here uses Scrapy."""
