"""The types that a search returns. They stand apart so that `Engine` loads the ranker late."""

from ranker import Explanation, Hit, Results

__all__ = ["Explanation", "Hit", "Results"]
