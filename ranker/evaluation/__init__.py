"""Measures rankings against judgements, compares models, and tunes one."""
