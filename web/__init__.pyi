from .jobs import OwnerActions
from .serving import listen, serve
from .settings import WebSettings
from .site import Backend

__all__ = ["Backend", "OwnerActions", "WebSettings", "listen", "serve"]
