"""The owner's grades: how well a page answers a query."""

from collections import defaultdict
from collections.abc import Mapping

import sqlalchemy as sql

from web.records.database import JUDGEMENTS, Database, digest

GRADES = {0: "Not relevant", 1: "Relevant", 2: "Best answer"}


def as_judged(query: str) -> str:
    """Case is kept, since it can change a ranking: `LedgerWriter` has parts."""
    return " ".join(query.replace("\0", " ").split())


def save_grades(database: Database, query: str, grades: Mapping[str, int | None]) -> None:
    """Set the grades of these pages; None takes a grade back."""
    query = as_judged(query)
    insert = database.upsert(JUDGEMENTS)
    upsert = insert.on_conflict_do_update(
        index_elements=["key"], set_={"grade": insert.excluded.grade}
    )
    with database.transaction() as connection:
        for page_id, grade in grades.items():
            key = digest(query, page_id)
            if grade is None:
                connection.execute(sql.delete(JUDGEMENTS).where(JUDGEMENTS.c.key == key))
            else:
                row = {"key": key, "query": query, "page_id": page_id, "grade": grade}
                connection.execute(upsert, row)


def all_grades(database: Database) -> dict[str, dict[str, int]]:
    """Query -> page id -> grade."""
    grades: dict[str, dict[str, int]] = defaultdict(dict)
    columns = JUDGEMENTS.c.query, JUDGEMENTS.c.page_id, JUDGEMENTS.c.grade
    for query, page_id, grade in sorted(map(tuple, database.rows(sql.select(*columns)))):
        grades[query][page_id] = grade
    return dict(grades)


def query_id(query: str) -> str:
    """An id that stays the same from one export to the next."""
    return "q" + digest(query)[:10]
