"""A file's own metadata as the head of an HTML page."""

from html import escape


def html_head(*, title: str = "", description: str = "", language: str = "", date: str = "") -> str:
    root = f'<html lang="{escape(language)}">' if language else "<html>"
    return (
        f"{root}<head><title>{escape(title)}</title>"
        f'<meta name="description" content="{escape(description)}">'
        f'<meta name="date" content="{escape(date)}"></head><body>'
    )
