from .dialog import dialog_script
from .jobs import OwnerActions
from .records.live_steering import LiveSteering
from .serving import listen, serve
from .settings import WebSettings
from .site import Backend

__all__ = [
    "Backend",
    "LiveSteering",
    "OwnerActions",
    "WebSettings",
    "dialog_script",
    "listen",
    "serve",
]
