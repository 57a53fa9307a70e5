"""Run by check-wheel in the wheel's environment: a spider fills a store, and a client reads it."""

import asyncio
import json
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from mcp import Client, StdioServerParameters

BIN = Path(sys.executable).parent
SPIDER = """
import scrapy

class Site(scrapy.Spider):
    name, start_urls = "site", [{url!r}]

    def parse(self, response):
        yield from response.follow_all(css="a")
"""


def run_spider():
    Path("site").mkdir()
    Path("site/index.html").write_text('<title>Workshop</title><a href="brakes.html">Brakes</a>')
    Path("site/brakes.html").write_text("<h1>Brakes</h1><ol><li>Open the caliper.</ol>")
    files = partial(SimpleHTTPRequestHandler, directory="site")
    with ThreadingHTTPServer(("127.0.0.1", 0), files) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        Path("spider.py").write_text(SPIDER.format(url=f"http://127.0.0.1:{server.server_port}/"))
        settings = {
            "EXTENSIONS": json.dumps({"linkvane.scrapy.StoreResponses": 0}),
            "LINKVANE_DATA": "spidered",
            "LOG_LEVEL": "WARNING",
            "TELNETCONSOLE_ENABLED": 0,
        }
        options = [f"--set={name}={value}" for name, value in settings.items()]
        subprocess.run([BIN / "scrapy", "runspider", "spider.py", *options], check=True)
        server.shutdown()


async def search_and_read():
    arguments = ["mcp", "--data", "spidered"]
    async with Client(StdioServerParameters(command=str(BIN / "linkvane"), args=arguments)) as mcp:
        found = await mcp.call_tool("search", {"query": "caliper"})
        (hit,) = found.structured_content["hits"]
        return (await mcp.call_tool("read", {"url": hit["url"]})).content[0].text


run_spider()
subprocess.run([BIN / "linkvane", "index", "--data", "spidered"], check=True)
page = asyncio.run(search_and_read())
assert "1. Open the caliper." in page, page
print("A Scrapy spider and an MCP client work with the wheel.")
