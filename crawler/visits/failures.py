"""What becomes of a URL that gave no page: skipped, failed for good, or tried again."""

from crawler.frontier.work import Outcome
from crawler.policies import pace
from crawler.reasons import Reason, http_reason
from crawler.store.schema import State
from crawler.visits.visit import FetchError, Visit

_NO_FAULT = (Reason.ROBOTS, Reason.FILE_TYPE, Reason.OTHER_SITE, Reason.MOVED)
_OF_THE_WHOLE_HOST = (
    *(Reason.TIMEOUT, Reason.CONNECTION, Reason.UNKNOWN_HOST, Reason.ROBOTS_UNAVAILABLE),
    *(Reason.TLS, Reason.PRIVATE_ADDRESS, *map(http_reason, (429, 502, 503, 504))),
)
_OF_THE_MOMENT = (*_OF_THE_WHOLE_HOST, Reason.BROKEN_RESPONSE, Reason.RENDERING)
_NOT_WORTH_A_RETRY = (Reason.TLS, Reason.PRIVATE_ADDRESS)


def outcome_of(visit: Visit, error: FetchError) -> Outcome:
    lease, reason = visit.lease, error.reason
    if not (error.temporary or reason in _OF_THE_MOMENT):
        state = State.SKIPPED if reason in _NO_FAULT else State.FAILED
        return Outcome(lease, state, reason, error.detail)
    outcome = Outcome(lease, State.UNAVAILABLE, reason, error.detail)
    outcome.host_is_down = reason in _OF_THE_WHOLE_HOST
    attempts = pace.attempts_for(reason, visit.retry_after)
    if visit.retry_after > pace.LONGEST_RETRY_AFTER:
        outcome.detail = f"the server asks for a pause of {visit.retry_after:,.0f} s"
    elif reason not in _NOT_WORTH_A_RETRY and lease.attempts + 1 < attempts:
        outcome.state, outcome.retry_in = State.QUEUED, pace.retry_in(lease.attempts)
    return outcome
