"""Scoring and rescoring compiled with numba, for processes that answer many queries."""
