"""Writes docs/cli.md from the commands' own help. Run it with `make docs`."""

import click

from linkvane.cli import COMMANDS, linkvane
from tests.support.shared import ROOT

REFERENCE = ROOT / "docs/cli.md"
INTRODUCTION = """\
<!-- `make docs` writes this page. Edit the commands' help, or tests/docs/cli_reference.py. -->
# Command line

Options follow the command's name. Results go to standard output, and progress and notices to
standard error. An option wins over [linkvane.toml](settings.md).

| Exit status | Meaning |
|---|---|
| 0 | Done. A search with no hits is done too |
| 1 | The work failed, `check` found a fault, or `eval` fell below `--fail-under` |
| 2 | Wrong usage, a wrong setting, or a syntax error under `--strict` |
| 130 | Stopped by Ctrl-C |
| 141 | The reader of the output has gone, as after `linkvane pages \\| head` |

To search for text that starts with a dash, put it after two dashes: `linkvane search -- -Wall`.

| `--json` of | Holds at least |
|---|---|
| `search`, `similar` | `{"query", "model", "total", "notices", "hits": [{"id", "url", "title", \
"score", "snippet"}]}` |
| `crawl`, `import` | `{"stored", "unchanged", "removed", "skipped": {reason: count}, "failed": \
{reason: count}}` |
| `pages` | `{"pages": [{"id", "url", "source"}]}` |
| `links` | `{"pages": [{"id", "pagerank", "inlinks", "outlinks", "hub", "authority"}], \
"orphans", "broken"}` |
| `eval` | `{"models": {name: {"nDCG@10", "RR@10", "AP", "P@10", "R@100"}}, "sets", \
"comparisons"}` |
"""


def top_context():
    """As in a real run, because a command keeps the help option of the first context it meets."""
    settings = linkvane.context_settings
    return click.Context(linkvane, info_name="linkvane", terminal_width=96, **settings)


def reference():
    parent = top_context()
    sections = [INTRODUCTION]
    for name in COMMANDS:
        command = linkvane.get_command(parent, name)
        usage = command.get_help(click.Context(command, parent, info_name=name))
        sections.append(f"## {name}\n\n```text\n{usage}\n```\n")
    return "\n".join(sections)


if __name__ == "__main__":
    REFERENCE.write_text(reference(), "utf-8")
