"""How large a query may be, and the two ways in which one is refused."""

from time import thread_time

from crawler import UsageError

MAX_LENGTH = 8000
MAX_DEPTH = 32
MAX_EXPANDED_TERMS = 10_000
MAX_EXPANSIONS = 64  # wildcards, fuzzy words and ranges: each may read the whole vocabulary
MAX_POSITIONS = 50_000_000  # compared for all of a query's phrases
MAX_SECONDS = 2.0  # of CPU, for all of a query's patterns and phrases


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


class Budget:
    """The CPU time that one query has left. Waiting for a busy machine costs it nothing."""

    def __init__(self) -> None:
        self._deadline = thread_time() + MAX_SECONDS

    def check(self) -> float:
        """The seconds left. With none, the query is refused."""
        left = self._deadline - thread_time()
        if left <= 0:
            raise self.refusal()
        return left

    @staticmethod
    def refusal() -> QueryTooLargeError:
        return QueryTooLargeError(
            f"The query takes too long: the limit is {MAX_SECONDS:g} seconds of work. "
            "Use fewer or simpler regular expressions, wildcards, fuzzy words and phrases."
        )


def check_length(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise QueryTooLargeError(
            f"The query has {len(text):,} characters and the limit is {MAX_LENGTH:,}. Shorten it."
        )
