from datetime import UTC, datetime

import pytest

from crawler import parse_date


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2024-05-31", "2024-05-31"),
        (" 2024/5/31 ", "2024-05-31"),
        ("20240531", "2024-05-31"),
        ("2024", "2024-01-01"),
        ("2024-05", "2024-05-01"),
        ("2024-05-31T10:00:00+02:00", "2024-05-31T08:00"),
        ("Fri, 31 May 2024 08:00:00 GMT", "2024-05-31T08:00"),
        ("May 31, 2024", "2024-05-31"),
        ("31-May-2024", "2024-05-31"),
        ("1.5.2024", "2024-05-01"),
        ("31/05/2024", "2024-05-31"),
        ("05/31/2024", "2024-05-31"),
        ("05/05/2024", "2024-05-05"),
        ("1717113600", "2024-05-31"),
        ("1717113600000", "2024-05-31"),
    ],
)
def test_dates_as_people_and_programs_write_them(text, moment):
    assert parse_date(text) == datetime.fromisoformat(moment).replace(tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "text", ["", "soon", "01/02/2024", "2024-13-45", "0001-01-01T00:00:00Z", "45443", "9" * 50]
)
def test_what_is_no_date_or_could_be_two_is_not_guessed(text):
    assert parse_date(text) is None
