from .engine import Engine, LinkvaneError, NotFoundError, UsageError

__all__ = ["Engine", "LinkvaneError", "NotFoundError", "UsageError"]
