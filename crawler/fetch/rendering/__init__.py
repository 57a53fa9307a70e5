"""Runs pages' scripts in the system's Chromium, through scrapy-playwright."""
