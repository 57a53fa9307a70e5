"""What runs the site: its processes, the current index, crawl jobs and metrics."""
