"""Dates as pages, headers and spreadsheets write them."""

import re
import warnings
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime

_YEAR_AND_MONTH = re.compile(r"(\d{4})(?:[-/](\d\d?))?")
_UNIX_TIME = re.compile(r"(\d{9,10})(?:\d{3}|\.\d+)?")
_AMBIGUOUS_DATE = re.compile(r"(0?[1-9]|1[0-2])[/-](?!0?\1\b)(0?[1-9]|1[0-2])[/-]\d{4}")
_MAX_DATE_LENGTH = 60


def parse_date(text: str) -> int | None:
    """Seconds since 1970; None for what is not a date, or is ambiguous, like 01/02/2024.

    A date with no time zone is taken as UTC.
    """
    text = text.strip()
    if not 4 <= len(text) <= _MAX_DATE_LENGTH or _AMBIGUOUS_DATE.match(text):
        return None
    if found := _UNIX_TIME.fullmatch(text):
        return int(found[1])
    for parse in (_year_and_month, datetime.fromisoformat, _mail_date, _written_date):
        try:
            moment = parse(text)
            seconds = int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
        except (ValueError, OverflowError):
            continue
        # Generators write the year 1 for "no date".
        return seconds if 1000 <= moment.year < 3000 else None
    return None


def _year_and_month(text: str) -> datetime:
    found = _YEAR_AND_MONTH.fullmatch(text)
    if not found:
        raise ValueError(text)
    return datetime(int(found[1]), int(found[2] or 1), 1)


def _mail_date(text: str) -> datetime:
    if not re.match(r"[A-Za-z]{3,9}, \d", text):
        raise ValueError(text)
    return parsedate_to_datetime(text)


def _written_date(text: str) -> datetime:
    from dateutil import parser

    if not re.search(r"\b\d{4}\b", text):
        raise ValueError(text)
    day_first = bool(re.match(r"\d\d?\.", text))
    with warnings.catch_warnings(action="ignore"):  # about time zone names that it does not know
        moment: datetime = parser.parse(text, default=datetime(2000, 1, 1), dayfirst=day_first)
    return moment
