from .errors import LinkvaneError, NotFoundError, UsageError, import_extra
from .progress import Progress, no_progress

__all__ = [
    "LinkvaneError",
    "NotFoundError",
    "Progress",
    "UsageError",
    "import_extra",
    "no_progress",
]
