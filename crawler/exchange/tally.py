"""What an import finds besides pages: other names for them, and what it had to leave out."""

from collections import Counter
from dataclasses import dataclass, field

from crawler.formats.errors import UnreadableError
from crawler.formats.media import to_html
from crawler.reasons import Reason
from crawler.report import Report
from crawler.store.pages import StoredPage

MAX_NAMED_FAILURES = 200


@dataclass
class Tally:
    aliases: dict[str, str] = field(default_factory=dict)
    skipped: Counter[str] = field(default_factory=Counter)
    failed: Counter[str] = field(default_factory=Counter)
    notices: list[str] = field(default_factory=list)

    def fail(self, reason: str, message: str) -> None:
        self.failed[reason] += 1
        if self.failed.total() <= MAX_NAMED_FAILURES:
            self.notices.append(message)

    def unreadable(self, name: object, cause: object) -> None:
        self.fail(Reason.UNREADABLE, f"Cannot read {name}: {str(cause).rstrip('.')}.")

    def admits(self, page: StoredPage, name: str) -> bool:
        """Whether a file is a page to index. If it is not, this notes why."""
        if not page.body.strip():
            self.skipped["empty"] += 1
            return False
        try:
            to_html(page.body, page.media_type, page.headers.get("content-type", ""))
        except UnreadableError as error:
            self.unreadable(name, error)
            return False
        return True

    def report(self) -> Report:
        return Report(skipped=dict(self.skipped), failed=dict(self.failed), notices=self.notices)
