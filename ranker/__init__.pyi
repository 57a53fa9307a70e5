from .answers.comparison import Comparison, Move
from .answers.explanation import Explanation
from .answers.results import Hit, Results
from .answers.tables import LinkScore, PageVector, TermRow
from .derived import derive_arrays
from .evaluation.experiment import Evaluation, evaluate
from .evaluation.files import read_qrels, read_queries
from .evaluation.from_links import LINK_BIAS, sample_links
from .evaluation.measures import Cutoff, measure_name
from .evaluation.significance import Difference
from .evaluation.tuning import Tuning, tune
from .models import DEFAULT_MODEL, MODEL_NAMES, named_models
from .query.filters import Filters, period
from .scoring.feedback import Feedback
from .searcher import Searcher
from .settings import SETTINGS, VISITOR_SETTINGS, Model

__all__ = [
    "DEFAULT_MODEL",
    "LINK_BIAS",
    "MODEL_NAMES",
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
    "Results",
    "Searcher",
    "TermRow",
    "Tuning",
    "derive_arrays",
    "evaluate",
    "measure_name",
    "named_models",
    "period",
    "read_qrels",
    "read_queries",
    "sample_links",
    "tune",
]
