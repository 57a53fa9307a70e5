"""Every method, by the name that a model gives it."""

from ranker.score.boolean import BooleanMethod, PNormMethod
from ranker.score.lsi import LsiMethod
from ranker.score.method import Method
from ranker.score.semantic import HybridMethod, SemanticMethod
from ranker.score.vector import VectorMethod

METHODS: dict[str, Method] = {
    "vector": VectorMethod(),
    "boolean": BooleanMethod(),
    "pnorm": PNormMethod(),
    "lsi": LsiMethod(),
    "semantic": SemanticMethod(),
    "hybrid": HybridMethod(),
}
