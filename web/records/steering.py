"""Changes the steering in the store. `live_steering` reads it."""

import json
from collections.abc import Callable

import sqlalchemy as sql

from crawler import UsageError
from ranker import NO_STEERING, Steering
from web.records.database import STEERING, Database

MAX_BYTES = 250_000
"""Of its JSON, so that every export fits into the request that imports it."""


def change_steering(database: Database, change: Callable[[Steering], Steering]) -> None:
    """Changes take turns, so that none is lost. If `change` raises, nothing changes."""
    with database.transaction() as connection:
        database.store.database.take_turns(connection)
        stored = connection.scalar(sql.select(STEERING.c.document))
        steering = change(Steering.from_json(json.loads(stored)) if stored else NO_STEERING)
        document = json.dumps(steering.to_json())
        if len(document) > MAX_BYTES:
            raise UsageError(
                f"Pins, synonyms and hidden folders may take {MAX_BYTES:,} bytes in all. Remove "
                "some, or keep a long list of synonyms in a file, with the setting `synonyms`."
            )
        connection.execute(sql.delete(STEERING))
        if steering:
            connection.execute(sql.insert(STEERING).values(number=1, document=document))
