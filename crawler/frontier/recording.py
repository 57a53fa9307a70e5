"""Records the visits of a spider that is not ours, which has a queue of its own."""

import sqlalchemy as sql

from crawler.frontier.finish import finish_recording
from crawler.frontier.queue import rows_of
from crawler.frontier.records import Lease, Outcome, Outlink, Site, StoredCopy
from crawler.frontier.recrawl import compare_with_copies
from crawler.report import Report
from crawler.store.database import Database
from crawler.store.pages import key_of, storable
from crawler.store.schema import PAGES, SOURCES, URLS, Role, State
from crawler.urls import origin_of

_NO_ATTEMPT_LEFT = 1000  # retries are the spider's business
_COPY = sql.select(*PAGES.c[StoredCopy._fields])


class Recording:
    """One run. Its source counts as an import, since linkvane cannot crawl it again by itself."""

    def __init__(self, database: Database, name: str) -> None:
        self._database = database
        with database.writing() as connection:
            self._started = database.now(connection)
            begun = {"started": self._started, "finished": None}
            self._number: int = connection.execute(
                database.upsert(SOURCES)
                .values(asked=storable(name), name=storable(name), imported=True, **begun)
                .on_conflict_do_update(index_elements=["asked"], set_=begun)
                .returning(SOURCES.c.number)
            ).scalar_one()
            connection.execute(URLS.delete().where(URLS.c.source == self._number))
        self._source = SOURCES.c.number == self._number
        self._is_earlier = ~PAGES.c.waiting & (PAGES.c.fetched < self._started)

    def lease(self, url: str, referrer: str | None) -> Lease:
        """What the frontier would have handed out for this URL."""
        with self._database.reading() as connection:
            row = connection.execute(_COPY.where(self._rows_of(url), self._is_earlier)).first()
        scope = f"{origin_of(url)}/"
        site = Site(self._number, scope, scope, established=True, public=False, missing_page=None)
        copy = StoredCopy(*row) if row else None
        return Lease(0, url, Role.PAGE, 0, 0, _NO_ATTEMPT_LEFT, referrer, None, site, copy)

    def commit(self, outcome: Outcome) -> None:
        """Of several visits to one URL the last counts, unless it failed only for now."""
        compare_with_copies(self._database, [outcome])
        lease, row = outcome.lease, outcome.row
        detail = outcome.detail and storable(outcome.detail)
        visit = Outlink(lease.url, 0, reason=outcome.reason, detail=detail)
        (record,) = rows_of([visit], self._number, lease.referrer)
        record["state"] = int(outcome.state)
        insert = self._database.upsert(URLS).values(record)
        with self._database.writing() as connection:
            if outcome.state == State.UNAVAILABLE:
                connection.execute(insert.on_conflict_do_nothing())
                return
            connection.execute(
                insert.on_conflict_do_update(index_elements=["source", "key"], set_=record)
            )
            connection.execute(PAGES.delete().where(self._rows_of(lease.url), ~self._is_earlier))
            if row and not (lease.copy and lease.copy.digest == row.digest):
                now = self._database.now(connection)
                columns = row.columns(self._number, now, waiting=lease.copy is not None)
                connection.execute(PAGES.insert(), columns)

    def note_login(self) -> None:
        with self._database.writing() as connection:
            connection.execute(SOURCES.update().where(self._source).values(used_login=True))

    def finish(self, force: bool) -> Report:
        with self._database.writing() as connection:
            source = connection.execute(
                SOURCES.select().where(self._source).with_for_update()
            ).first()
            if source is None:
                return Report(notices=["The spider's pages were removed while it ran."])
            return finish_recording(connection, source, force, self._database.now(connection))

    def _rows_of(self, url: str) -> sql.ColumnElement[bool]:
        return (PAGES.c.source == self._number) & (PAGES.c.key == key_of(url))
