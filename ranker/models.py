"""The built-in models, and the owner's own on top of them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from crawler import UsageError
from ranker.settings import Model, unknown

DEFAULT_MODEL = "linked"

CLASSIC = Model("classic")
_OWN_PAGES_FIRST: dict[str, Any] = {
    "comments": 0.2,
    "quoted": 0.05,
    "lists": 0.5,
    "named_list": 6.0,
    "other_versions": 0.8,
    "other_languages": 0.6,
}
VSM = Model(
    "vsm",
    tf="saturating",
    k1=1.8,
    idf="bm25",
    query="count",
    similarity="pivoted_size",
    slope=0.07,
    slope_growth=0.8,
    title=1.5,
    heading1=0.45,
    heading2=0.2,
    heading3=0.1,
    definition=0.7,
    label=0.65,
    emphasis=0.4,
    abstract=0.3,
    description=0.3,
    url=0.4,
    position=0.25,
    lead=0.7,
    exact=1.1,
    parts=0.15,
    coverage=2.2,
    section=0.25,
    heading_match=2.7,
    title_match=3.0,
    proximity=4.5,
    backoff=0.4,
    meaning=3.0,
    agreement=1.5,
    **_OWN_PAGES_FIRST,
    repair="all",
)
COSINE = Model(
    "cosine",
    tf="log",
    idf="smooth",
    query="count",
    title=3.0,
    heading1=0.9,
    heading2=0.4,
    heading3=0.2,
    definition=1.4,
    label=1.3,
    emphasis=0.8,
    abstract=0.6,
    description=0.6,
    url=0.8,
    position=0.5,
    lead=1.4,
    exact=1.1,
    parts=0.15,
    coverage=2.2,
    heading_match=2.7,
    title_match=3.0,
    **_OWN_PAGES_FIRST,
    repair="all",
)
_LINKS = {"anchor": 1.4, "whole_anchor": 2.5, "link_weight": 0.15}
LINKED = replace(VSM.changed(_LINKS), name="linked")

BUILT_IN = {
    model.name: model
    for model in (
        CLASSIC,
        COSINE,
        replace(COSINE.changed(_LINKS), name="cosine-linked"),
        VSM,
        LINKED,
        replace(VSM, name="hits", link_score="authority", link_weight=0.3),
        Model("bm25", tf="bm25", idf="bm25", query="count", similarity="inner", repair="lacking"),
        Model("boolean", "boolean", repair="lacking"),
        Model("pnorm", "pnorm", tf="max", idf="smooth", repair="lacking"),
        Model("lsi", "lsi", tf="log", idf="smooth", repair="lacking"),
        Model("semantic", "semantic", soft_max=0.05),
        replace(LINKED, name="hybrid", method="hybrid", soft_max=0.05),
    )
}
MODEL_NAMES = tuple(BUILT_IN)


def named_models(tables: Mapping[str, Mapping[str, object]]) -> dict[str, Model]:
    """The built-in models and one more for each table of settings.

    A table starts from its `base`; with none, from the built-in model of the same name or else
    from the default model.
    """
    models = dict(BUILT_IN)
    done: set[str] = set()

    def define(name: str, waiting: tuple[str, ...]) -> Model:
        if name in waiting:
            raise UsageError(f"The model '{name}' is its own base. Base it on a built-in model.")
        if name in done or name not in tables:
            if name not in models:
                raise unknown("base model", name, {**models, **tables})
            return models[name]
        settings = dict(tables[name])
        base = str(settings.pop("base", name if name in BUILT_IN else DEFAULT_MODEL))
        start = BUILT_IN[base] if base == name and base in BUILT_IN else None
        start = start or define(base, (*waiting, name))
        try:
            models[name] = replace(start.changed(settings), name=name)
        except UsageError as error:
            raise UsageError(f"In [models.{name}]: {error}") from error
        done.add(name)
        return models[name]

    for name in tables:
        define(name, ())
    return models
