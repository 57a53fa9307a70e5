"""MDX as plain Markdown: without its imports, comments and components' tags.

MDX is known by its content, because Docusaurus and others also allow it in `.md` files.
"""

import re
from html import escape

_CODE = re.compile(r"(^[ \t]*(```+|~~~+).*?^[ \t]*\2|`[^`\n]+`)", re.MULTILINE | re.DOTALL)
_MODULE_CODE = re.compile(
    r"""^import\s+(?:[\w\s{},*$]{1,2000}?\bfrom\s*)?["'][^"'\n]+["'];?[ \t]*$"""
    r"|^export\s+(?:(?:const|let|var)\s+\w+\s*=|(?:default|function)\s+[\w({]+\s*[({;]).*(?:\n.+)*",
    re.MULTILINE,
)
_COMMENT = re.compile(r"\{/\*.*?\*/\}", re.DOTALL)
_COMPONENT_BLOCK = re.compile(r"^(?:</[A-Z][a-z][\w.]*>|<[A-Z][a-z][^<>]*/>)", re.MULTILINE)
_BRACES = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*+\})*+\})*+\}"
_COMPONENT = re.compile(rf"""</?[A-Z][\w.]*((?:[^<>"'{{]|"[^"]*"|'[^']*'|{_BRACES})*+)>|</?>""")
_PROPERTY = re.compile(r"""(\w+)=(?:"([^"]*)"|'([^']*)')""")
_SHOWN = ("title", "label", "description", "caption", "summary", "text", "alt")


def is_mdx(text: str) -> bool:
    prose = _CODE.sub("", text)
    return any(sign.search(prose) for sign in (_MODULE_CODE, _COMMENT, _COMPONENT_BLOCK))


def mdx_to_markdown(text: str) -> str:
    pieces = _CODE.split(text)  # prose, code, and the code's fence
    del pieces[2::3]
    pieces[::2] = [
        _COMPONENT.sub(_shown_text, _COMMENT.sub("", _MODULE_CODE.sub("", prose)))
        for prose in pieces[::2]
    ]
    return "".join(pieces)


def _shown_text(tag: re.Match[str]) -> str:
    values = {name: one or other for name, one, other in _PROPERTY.findall(tag[1] or "")}
    text = escape(" ".join(values[name] for name in _SHOWN if name in values))
    if target := values.get("href") or values.get("to"):
        return f'<a href="{escape(target)}">{text}</a> '
    return text and f"{text} "
