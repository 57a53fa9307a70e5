from .evaluation.experiment import Evaluation, evaluate
from .evaluation.files import read_qrels, read_queries
from .evaluation.from_links import LINK_BIAS, hold_out_links, sample_links
from .evaluation.measures import Cutoff, measure_name
from .evaluation.significance import Difference
from .evaluation.tuning import Tuning, tune
from .explanation import Explanation
from .models import DEFAULT_MODEL, MODEL_NAMES, named_models
from .precomputed import Precomputed
from .present.comparison import Comparison, Move
from .present.results import Hit, Results
from .present.tables import LinkScore, PageVector, TermRow
from .query.filters import Filters, period
from .rewrite.lexicon import HEADING_USE, letters_of
from .searcher import Searcher
from .settings import SETTINGS, VISITOR_SETTINGS, Model
from .steering import NO_STEERING, Pin, Steering, pin_key
from .vectors.feedback import Feedback
from .vectors.statistics import derive_arrays

__all__ = [
    "DEFAULT_MODEL",
    "HEADING_USE",
    "LINK_BIAS",
    "MODEL_NAMES",
    "NO_STEERING",
    "SETTINGS",
    "VISITOR_SETTINGS",
    "Comparison",
    "Cutoff",
    "Difference",
    "Evaluation",
    "Explanation",
    "Feedback",
    "Filters",
    "Hit",
    "LinkScore",
    "Model",
    "Move",
    "PageVector",
    "Pin",
    "Precomputed",
    "Results",
    "Searcher",
    "Steering",
    "TermRow",
    "Tuning",
    "derive_arrays",
    "evaluate",
    "hold_out_links",
    "letters_of",
    "measure_name",
    "named_models",
    "period",
    "pin_key",
    "read_qrels",
    "read_queries",
    "sample_links",
    "tune",
]
