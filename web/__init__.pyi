from .dialog import dialog_script
from .jobs import OwnerActions
from .records.live_steering import LiveSteering
from .serving import listen, serve
from .settings import WebSettings
from .site import Backend
from .static_site.export import check_export_folder, export_site

__all__ = [
    "Backend",
    "LiveSteering",
    "OwnerActions",
    "WebSettings",
    "check_export_folder",
    "dialog_script",
    "export_site",
    "listen",
    "serve",
]
