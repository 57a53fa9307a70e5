"""Prints constraints.txt from the report of a `pip install --dry-run`."""

import json
import re
import sys
from pathlib import Path

packages = [item["metadata"] for item in json.loads(Path(sys.argv[1]).read_bytes())["install"]]
versions = {re.sub(r"[-_.]+", "-", each["name"]).lower(): each["version"] for each in packages}
print("# The versions that the tests pass with. `make constraints` writes this file.")
for name in sorted(versions.keys() - {"linkvane"}):
    print(f"{name}=={versions[name]}")
