"""The score factors of one search, from everybody's marks and from the visitor's own."""

import logging
import threading
import time

from crawler import LinkvaneError
from web.records.database import Database, tidy_query
from web.records.judgements import all_grades
from web.records.marks import erase_old_marks, marks_of, marks_of_regulars
from web.records.trust import FREE_AGREEMENTS, Consensus, find_consensus, own_factors

REFRESH_SECONDS = 30.0

log = logging.getLogger(__name__)


class Profiles:
    """A store that is down costs a search its factors, never its answer."""

    def __init__(self, database: Database) -> None:
        self.consensus = Consensus()
        self._database = database
        self._refreshing = threading.Lock()
        self._next_refresh = 0.0
        self._store_is_up = True

    def factors(self, visitor: str | None, query: str) -> dict[str, float]:
        self._refresh_in_background()
        query = tidy_query(query)
        factors = dict(self.consensus.factors.get(query, {}))
        if visitor and self._store_is_up:
            try:
                factors |= own_factors(marks_of(self._database, visitor), query)
            except LinkvaneError as error:
                self._note_outage(error)
        return factors

    def refresh(self) -> None:
        self._next_refresh = time.monotonic() + REFRESH_SECONDS
        with self._refreshing:
            try:
                marks = marks_of_regulars(self._database, FREE_AGREEMENTS + 1)
                judged = all_grades(self._database).items()
                grades = {tidy_query(query): pages for query, pages in judged}
                self.consensus = find_consensus(marks, grades)
                self._store_is_up = True
                erase_old_marks(self._database)
            except LinkvaneError as error:
                self._note_outage(error)

    def _refresh_in_background(self) -> None:
        if time.monotonic() >= self._next_refresh and not self._refreshing.locked():
            self._next_refresh = time.monotonic() + REFRESH_SECONDS
            threading.Thread(target=self.refresh, daemon=True).start()

    def _note_outage(self, error: Exception) -> None:
        self._store_is_up = False
        log.warning("Profiles cannot be read: %s", error)
