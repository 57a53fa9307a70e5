"""Compiled versions of the two passes, for processes that answer many queries."""
