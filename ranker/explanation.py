"""A score as a tree whose parts give the score."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from ranker.display import data_frame, notebook_html

if TYPE_CHECKING:
    import pandas

Combine = Literal["sum", "product", "max", "min", "difference", "power"]
Evidence = Literal["text", "fields", "anchor", "links"]

_ARITHMETIC: dict[Combine, Callable[[Sequence[float]], float]] = {
    "sum": math.fsum,
    "product": math.prod,
    "max": max,
    "min": min,
    "difference": lambda values: values[0] - values[1],
    "power": lambda values: max(values[0], 0.0) ** values[1],
}


@dataclass(frozen=True)
class Explanation:
    """A number, what it stands for, and the `parts` that `combine` into it."""

    value: float
    description: str
    combine: Combine | None = None
    parts: tuple["Explanation", ...] = ()
    evidence: Evidence = "text"
    matches: bool = True

    @classmethod
    def of(
        cls,
        combine: Combine,
        description: str,
        parts: Sequence["Explanation"],
        evidence: Evidence = "text",
    ) -> "Explanation":
        value = _ARITHMETIC[combine]([part.value for part in parts])
        return cls(float(value), description, combine, tuple(parts), evidence)

    def times(self, factor: "Explanation") -> "Explanation":
        """This score multiplied by one more factor, kept as one flat product."""
        factors = self.parts if self.combine == "product" else (self,)
        return Explanation.of("product", "score", [*factors, factor])

    def without(self, evidence: Collection[Evidence]) -> float:
        """What the value would be if these kinds of evidence were left out."""
        if self.combine is None:
            return self.value
        values = [part.without(evidence) for part in self.parts if part.evidence not in evidence]
        return _ARITHMETIC[self.combine](values)

    def shares(self) -> dict[str, float]:
        """The value split by evidence. The share of links is negative where they cost the page."""
        unlinked = self.without({"links", "anchor"})
        text = self.without({"links", "anchor", "fields"})
        return {"text": text, "fields": unlinked - text, "links": self.value - unlinked}

    def walk(self, depth: int = 0) -> Iterator[tuple[int, "Explanation"]]:
        """This node and all below it, each with its depth and followed by its parts."""
        yield depth, self
        for part in self.parts:
            yield from part.walk(depth + 1)

    def lines(self, depth: int = 0) -> Iterator[str]:
        for level, node in self.walk(depth):
            how = f", {node.combine} of:" if node.parts else ""
            yield f"{'  ' * level}{node.value:.6g}  {node.description}{how}"

    def to_frame(self) -> "pandas.DataFrame":
        """One row for each of `lines`."""
        rows = ((depth, node.value, node.description, node.combine) for depth, node in self.walk())
        return data_frame(rows, dict.fromkeys(("depth", "value", "description", "combine")))

    def _repr_html_(self) -> str:
        return notebook_html("explanation", self)

    def to_json(self) -> dict[str, Any]:
        return {
            "value": self.value,
            "description": self.description,
            "combine": self.combine,
            "parts": [part.to_json() for part in self.parts],
        }
