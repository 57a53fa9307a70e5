"""Visitors' votes on results: how they are stored, and the score factors that a search gets."""

import logging
import threading
import time

import sqlalchemy as sql

from crawler import LinkvaneError
from web.records.database import VOTES, Database, digest, normalise_query
from web.records.judgements import all_grades
from web.records.trust import FREE_AGREEMENTS, Consensus, Vote, find_consensus, own_factors

REFRESH_SECONDS = 30.0

MAX_VOTES = 500
VOTE_LIFETIME_SECONDS = 365 * 24 * 3600


_ALL = sql.select(VOTES.c.visitor, VOTES.c.query, VOTES.c.page_id, VOTES.c.vote, VOTES.c.made)

log = logging.getLogger(__name__)


class Profiles:
    """While the store is down, searches are answered without the visitor's own votes."""

    def __init__(self, database: Database) -> None:
        self.consensus = Consensus()
        self._database = database
        self._refreshing = threading.Lock()
        self._next_refresh = 0.0
        self._store_is_up = True

    def factors(self, visitor: str | None, query: str) -> dict[str, float]:
        self._refresh_in_background()
        query = normalise_query(query)
        factors = dict(self.consensus.factors.get(query, {}))
        if visitor and self._store_is_up:
            try:
                factors |= own_factors(votes_of(self._database, visitor), query)
            except LinkvaneError as error:
                self._note_outage(error)
        return factors

    def refresh(self) -> None:
        self._next_refresh = time.monotonic() + REFRESH_SECONDS
        with self._refreshing:
            try:
                votes = _votes_of_regulars(self._database, FREE_AGREEMENTS + 1)
                judged = all_grades(self._database).items()
                grades = {normalise_query(query): pages for query, pages in judged}
                self.consensus = find_consensus(votes, grades)
                self._store_is_up = True
                _erase_old_votes(self._database)
            except LinkvaneError as error:
                self._note_outage(error)

    def _refresh_in_background(self) -> None:
        if time.monotonic() >= self._next_refresh and not self._refreshing.locked():
            self._next_refresh = time.monotonic() + REFRESH_SECONDS
            threading.Thread(target=self.refresh, daemon=True).start()

    def _note_outage(self, error: Exception) -> None:
        self._store_is_up = False
        log.warning("Profiles cannot be read: %s", error)


def save_vote(database: Database, visitor: str, query: str, page_id: str, value: int) -> None:
    """A value of 0 takes the vote back. Only a visitor's newest votes are kept."""
    query = normalise_query(query)
    key = digest(query, page_id)
    row = {"key": key, "visitor": visitor, "query": query, "page_id": page_id, "vote": value}
    own = VOTES.c.visitor == visitor
    newest = sql.select(VOTES.c.key).where(own).order_by(VOTES.c.made.desc()).limit(MAX_VOTES)
    insert = database.upsert(VOTES).values(made=time.time(), **row).on_conflict_do_nothing()
    with database.transaction() as connection:
        connection.execute(sql.delete(VOTES).where(own, VOTES.c.key == key))
        if value:
            connection.execute(insert)
        connection.execute(sql.delete(VOTES).where(own, VOTES.c.key.not_in(newest)))


def votes_of(database: Database, visitor: str) -> list[Vote]:
    query = _ALL.where(VOTES.c.visitor == visitor).order_by(VOTES.c.made.desc())
    return [Vote(*row) for row in database.rows(query)]


def _votes_of_regulars(database: Database, min_votes: int) -> list[Vote]:
    """The votes of the visitors who have cast at least `min_votes`."""
    regulars = (
        sql.select(VOTES.c.visitor).group_by(VOTES.c.visitor).having(sql.func.count() >= min_votes)
    )
    return [Vote(*row) for row in database.rows(_ALL.where(VOTES.c.visitor.in_(regulars)))]


def erase_votes(database: Database, visitor: str) -> None:
    with database.transaction() as connection:
        connection.execute(sql.delete(VOTES).where(VOTES.c.visitor == visitor))


def _erase_old_votes(database: Database) -> None:
    with database.transaction() as connection:
        connection.execute(
            sql.delete(VOTES).where(VOTES.c.made < time.time() - VOTE_LIFETIME_SECONDS)
        )
