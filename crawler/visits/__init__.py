"""What an answer means: a page, a redirect, a sitemap or a failure, and the URLs it leads to."""
