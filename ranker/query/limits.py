"""How large a query may be, and the two ways in which one is refused."""

from crawler import UsageError

MAX_LENGTH = 8000
MAX_DEPTH = 32
MAX_EXPANDED_TERMS = 10_000
MAX_EXPANSIONS = 64  # wildcards, fuzzy words and ranges: each may read the whole vocabulary
MAX_POSITIONS = 50_000_000  # compared for all of a query's phrases


class QuerySyntaxError(UsageError):
    """Lucene's grammar does not allow the query. Raised in strict mode only."""

    def __init__(self, problem: str, offset: int) -> None:
        super().__init__(problem, offset)

    def __str__(self) -> str:
        problem, offset = self.args
        return (
            f"Syntax error at character {offset + 1}: {problem}. "
            "Put a backslash before a character to search for it, or leave out --strict."
        )


class QueryTooLargeError(UsageError):
    pass


def check_length(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise QueryTooLargeError(
            f"The query has {len(text):,} characters and the limit is {MAX_LENGTH:,}. Shorten it."
        )
