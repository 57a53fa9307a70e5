"""Joins segments into the arrays of one generation."""
