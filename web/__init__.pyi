from .dialog import dialog_script
from .jobs import OwnerActions
from .serving import listen, serve
from .settings import WebSettings
from .site import Backend

__all__ = ["Backend", "OwnerActions", "WebSettings", "dialog_script", "listen", "serve"]
