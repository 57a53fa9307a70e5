"""What visitors have marked as a good or a bad result."""

import time
from typing import NamedTuple

import sqlalchemy as sql

from web.records.database import MARKS, Database, digest, tidy_query

MOST_MARKS = 500
LIFETIME_SECONDS = 365 * 24 * 3600


class Mark(NamedTuple):
    visitor: str
    query: str
    page_id: str
    vote: int  # 1 relevant, -1 not relevant
    made: float


_ALL = sql.select(*(MARKS.c[name] for name in Mark._fields))


def save_mark(database: Database, visitor: str, query: str, page_id: str, vote: int) -> None:
    """A vote of 0 takes the mark back. Only a visitor's newest marks are kept."""
    mark = Mark(visitor, tidy_query(query), page_id, vote, time.time())
    key = digest(mark.query, page_id)
    own = MARKS.c.visitor == visitor
    newest = sql.select(MARKS.c.key).where(own).order_by(MARKS.c.made.desc()).limit(MOST_MARKS)
    insert = database.upsert(MARKS).values(key=key, **mark._asdict()).on_conflict_do_nothing()
    with database.transaction() as connection:
        connection.execute(sql.delete(MARKS).where(own, MARKS.c.key == key))
        if vote:
            connection.execute(insert)
        connection.execute(sql.delete(MARKS).where(own, MARKS.c.key.not_in(newest)))


def marks_of(database: Database, visitor: str) -> list[Mark]:
    query = _ALL.where(MARKS.c.visitor == visitor).order_by(MARKS.c.made.desc())
    return [Mark(*row) for row in database.rows(query)]


def marks_of_regulars(database: Database, fewest_marks: int) -> list[Mark]:
    """The marks of the visitors who have made at least so many."""
    regulars = (
        sql.select(MARKS.c.visitor)
        .group_by(MARKS.c.visitor)
        .having(sql.func.count() >= fewest_marks)
    )
    return [Mark(*row) for row in database.rows(_ALL.where(MARKS.c.visitor.in_(regulars)))]


def erase_marks(database: Database, visitor: str) -> None:
    with database.transaction() as connection:
        connection.execute(sql.delete(MARKS).where(MARKS.c.visitor == visitor))


def erase_old_marks(database: Database) -> None:
    with database.transaction() as connection:
        connection.execute(sql.delete(MARKS).where(MARKS.c.made < time.time() - LIFETIME_SECONDS))
