"""What a site's owner can say about reading."""

from dataclasses import dataclass

from crawler import UsageError


@dataclass(frozen=True)
class ReadingSettings:
    """CSS selectors. Where a page has elements to `keep`, they alone are its content."""

    keep: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for selector in (*self.keep, *self.drop):
            _check_selector(selector)


def _check_selector(selector: str) -> None:
    from selectolax.lexbor import LexborHTMLParser, SelectolaxError

    try:
        LexborHTMLParser("").css(selector)
    except SelectolaxError:
        raise UsageError(
            f"{selector!r} is not a CSS selector. Write one such as 'article' or 'div.sidebar'."
        ) from None
