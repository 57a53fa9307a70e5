"""The vector space: pages and queries as weighted terms, and the statistics behind the weights."""
