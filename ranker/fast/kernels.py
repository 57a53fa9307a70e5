"""The compiled functions. Importing this module loads numba."""

from ranker.fast.passages_kernel import measure_passages
from ranker.fast.similarity_kernel import best_pages

__all__ = ["best_pages", "measure_passages"]
