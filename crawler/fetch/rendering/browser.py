"""Finds Chromium, and starts it with no network of its own."""

import os
import shutil
from typing import Any

from crawler.errors import LinkvaneError, import_extra

PROGRAM_VARIABLE = "LINKVANE_CHROMIUM"
TABS = 4

_PROGRAMS = (
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"),
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
)
# What a tab does not hand to the crawler's client, such as a WebSocket, goes nowhere.
_NO_NETWORK = (
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--no-proxy-server",
    "--force-webrtc-ip-handling-policy=disable_non_proxied_udp",
)


def browser_settings() -> dict[str, Any]:
    import_extra("scrapy_playwright", "render")
    chosen = os.environ.get(PROGRAM_VARIABLE)
    program = next(filter(None, map(shutil.which, [chosen] if chosen else _PROGRAMS)), None)
    if program is None:
        raise LinkvaneError(
            "--render needs Chromium or Chrome. Install one, as with `apt install chromium`, "
            f"or give its path in {PROGRAM_VARIABLE}."
        )
    options = {"executable_path": program, "args": [*_NO_NETWORK, "--disable-gpu"]}
    return {"PLAYWRIGHT_LAUNCH_OPTIONS": options, "PLAYWRIGHT_MAX_PAGES_PER_CONTEXT": TABS}
