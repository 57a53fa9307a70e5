"""The removal guard: one bad crawl or import must not empty the index."""

HANDFUL = 5
LARGEST_SHARE = 0.1


def is_too_many(lost: int, held: int) -> bool:
    return lost > HANDFUL and lost > held * LARGEST_SHARE


def guard_notice(source: str, lost: int, held: int) -> str:
    return (
        f"{lost:,} of the {held:,} pages of {source} would be removed or replaced, so all were "
        "kept. If they really are gone, run the command again with --force."
    )
