from .server.jobs import OwnerActions
from .server.listener import listen
from .serving import serve
from .settings import WebSettings
from .site import Backend

__all__ = ["Backend", "OwnerActions", "WebSettings", "listen", "serve"]
