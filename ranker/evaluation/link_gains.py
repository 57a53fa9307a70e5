"""What link text and the link score each add to a model, and whether that could be chance."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ranker.evaluation.measures import Runner
from ranker.evaluation.significance import Difference, p_value, paired_difference

NEGLIGIBLE = 0.005
"""A gain that is not significant counts as nothing if its whole interval lies below this."""

_LINK_SCORES = {"pagerank": "PageRank", "authority": "Authority"}


@dataclass(frozen=True)
class LinkGain:
    """The measure's mean `before` and `after` one kind of link evidence is added."""

    name: str
    setting: str  # switches the evidence off at 0
    measure: str
    before: float
    after: float
    difference: Difference
    from_links: bool = False  # the queries are link texts, which cannot speak for the site

    @property
    def adds_nothing(self) -> bool:
        """False for a gain that may be chance but may also be large: that is not known yet."""
        gain = self.difference
        return not gain.is_real_gain and (gain.mean <= 0 or gain.high < NEGLIGIBLE)

    @property
    def verdict(self) -> str:
        gain = self.difference
        size, p = f"{abs(gain.mean):.3f} {self.measure}", p_value(gain)
        if gain.is_real_gain:
            return f"{self.name} adds {size}, which is unlikely to be chance ({p})."
        if gain.significant:
            finding = f"it costs {size}, which is unlikely to be chance ({p})"
        elif gain.wins or gain.losses:
            finding = f"the change of {gain.mean:+.3f} {self.measure} could be chance ({p})"
        else:
            finding = f"it changes no query's {self.measure}"
        if not self.adds_nothing:
            return f"{self.name} may help, but these queries cannot tell: {finding}."
        nothing = f"{self.name} adds nothing on this site"
        if self.from_links:
            return (
                f"{nothing}'s link texts: {finding}. "
                "They cannot tell whether it helps visitors, whose queries are vaguer."
            )
        if gain.significant:
            return f"{nothing}: {finding}. The setting {self.setting}=0 switches it off."
        return f"{nothing}, as far as these queries show: {finding}."

    def to_json(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "setting": self.setting,
            "before": self.before,
            "after": self.after,
            **asdict(self.difference),
            "significant": self.difference.significant,
            "adds_nothing": self.adds_nothing,
            "verdict": self.verdict,
        }


def link_gains(
    runner: Runner, name: str, settings: Mapping[str, object], measure: str, values: np.ndarray
) -> dict[str, LinkGain]:
    """The gain of each kind of link evidence that the model uses. `values` are the model's own.

    Link text is added first and the link score on top of it, so the gains sum to that of both.
    """
    model = runner.searcher.model(name, settings)
    last_first = {
        model.link_score: (_LINK_SCORES[model.link_score], "link_weight"),
        "link_text": ("Link text", "anchor"),
    }
    from_links = bool(runner.judged.link_sources)
    gains, after = {}, values
    for key, (title, setting) in last_first.items():
        if getattr(model, setting):
            settings = {**settings, setting: 0}
            before = runner.values(name, settings, measure)
            means = float(before.mean()), float(after.mean())
            difference = paired_difference(after, before)
            gains[key] = LinkGain(title, setting, measure, *means, difference, from_links)
            after = before
    return dict(reversed(gains.items()))
