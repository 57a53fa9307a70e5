from .engine import Engine, LinkvaneError, NotFoundError, UsageError
from .results import Explanation, Hit, Results

__all__ = [
    "Engine",
    "Explanation",
    "Hit",
    "LinkvaneError",
    "NotFoundError",
    "Results",
    "UsageError",
]
