"""The types that a search returns, for annotations."""

from ranker import Explanation, Hit, Results

__all__ = ["Explanation", "Hit", "Results"]
