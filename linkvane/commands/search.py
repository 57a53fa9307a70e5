"""Commands that ask the index: search, compare, similar, vector and models."""

from __future__ import annotations

import shlex
from typing import Any

import click

import ranker
from linkvane.commands.options import (
    json_option,
    model_option,
    models_option,
    set_option,
    together,
    with_engine,
)
from linkvane.engine import Engine
from linkvane.terminal import (
    counted,
    sanitised,
    show,
    show_json,
    show_result,
    show_table,
    shown_progress,
    styled,
    tell,
    wrapped,
)

INDENT = " " * 4


class QueryCommand(click.Command):
    """Says how to search for text that looks like an option."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        words = list(args)
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            text = next((word for word in words if word.startswith(error.option_name)), words[-1])
            raise click.UsageError(
                f"{error.format_message()}\nTo search for that text, put it last, after two "
                f"dashes: linkvane {ctx.info_name} -- {shlex.quote(text)}",
                ctx,
            ) from error


def _joined(context: click.Context, argument: click.Parameter, words: tuple[str, ...]) -> str:
    """The words as one query. Bytes that were not text in the shell's encoding are replaced."""
    return " ".join(words).encode(errors="surrogateescape").decode(errors="replace")


def _prepare(engine: Engine, model: str | None, settings: dict[str, str] | None) -> None:
    with shown_progress() as progress:
        engine.prepare(model, settings=settings, progress=progress)


query_argument = click.argument("query", nargs=-1, required=True, callback=_joined)
limit_option = click.option(
    "--limit", type=click.IntRange(0), default=10, metavar="N", help="Show N pages.  [default: 10]"
)
strict_option = click.option(
    "--strict", is_flag=True, help="Read the query as Lucene does, and refuse a syntax error."
)
repair_options = together(
    click.option("--exact", is_flag=True, help="Take the words as typed, and repair none."),
    click.option("--partial", is_flag=True, help="The last word may be unfinished."),
)


@click.command(cls=QueryCommand)
@query_argument
@model_option
@set_option
@limit_option
@click.option("--offset", type=click.IntRange(0), default=0, metavar="N", help="Skip N pages.")
@strict_option
@repair_options
@click.option("--plain", is_flag=True, help="Read the query as words, with no operators.")
@click.option("--collapse/--no-collapse", default=True, help="Show near-duplicates as one hit.")
@click.option("--relevant", multiple=True, metavar="ID", help="More like this page. Repeatable.")
@click.option("--not-relevant", multiple=True, metavar="ID", help="Less like it. Repeatable.")
@click.option("--explain", is_flag=True, help="Show how each score is made. Try --limit 1.")
@click.option("--why", metavar="ID", help="Explain this page's score, or why it does not match.")
@json_option
@with_engine
def search(
    engine: Engine, query: str, explain: bool, why: str | None, as_json: bool, **options: Any
) -> None:
    """Rank the pages that match QUERY.

    A page's ID is its URL, or the id of an imported record.
    """
    if why is not None and (options["plain"] or options["relevant"] or options["not_relevant"]):
        raise click.UsageError("--why cannot be used with --plain or with marked pages.")
    _prepare(engine, options["model"], options["settings"])
    if why is not None:
        reading = {key: options[key] for key in ("settings", "strict", "exact", "partial")}
        explanation = engine.explain(query, why, options["model"], **reading)
        if as_json:
            answer = {"query": query, "id": why, "matches": explanation.matches}
            show_json(answer | {"explanation": explanation.to_json()})
        else:
            show(*explanation.lines())
    elif as_json:
        show_json(engine.search(query, **options).to_json(explain=explain))
    else:
        _show_results(engine.search(query, **options), explain=explain)


@click.command(cls=QueryCommand)
@query_argument
@models_option("vsm,linked", "The two models. A page's rank under each is shown.")
@set_option
@limit_option
@strict_option
@repair_options
@json_option
@with_engine
def compare(engine: Engine, query: str, as_json: bool, **options: Any) -> None:
    """Rank with two models, and say which pages moved and why.

    --set changes the second model only, so that a model can be compared with itself.
    """
    for model, settings in zip(options["models"], [None, options["settings"]], strict=False):
        _prepare(engine, model, settings)
    show_result(engine.compare(query, **options), _show_comparison, as_json)


@click.command()
@click.argument("page", metavar="ID")
@model_option
@set_option
@limit_option
@json_option
@with_engine
def similar(engine: Engine, page: str, as_json: bool, **options: Any) -> None:
    """List the pages most like one page, named by its URL or id."""
    show_result(engine.similar(page, **options), _show_results, as_json)


@click.command()
@click.argument("page", metavar="ID")
@model_option
@set_option
@json_option
@with_engine
def vector(engine: Engine, page: str, as_json: bool, **options: Any) -> None:
    """Print the terms and weights of a page, named by its URL or id."""
    show_result(engine.vector(page, **options), _show_vector, as_json)


@click.command()
@click.argument("name", required=False)
@json_option
@with_engine
def models(engine: Engine, name: str | None, as_json: bool) -> None:
    """List the ranking models, or the settings of one.

    --set changes a setting for one command, and [models.NAME] in linkvane.toml for good.
    """
    known = engine.models()
    if name is not None:
        known = {name: known[click.Choice(list(known)).convert(name, None, None)]}
    if as_json:
        show_json({"default": engine.default_model, "models": known})
    elif name is None:
        _show_models(known, engine.default_model)
    else:
        _show_settings(known[name])


def _show_results(results: ranker.Results, *, explain: bool = False) -> None:
    tell(*results.notices)
    if results.corrected:
        tell("To search for the words as typed, add --exact.")
    elif results.suggestion:
        tell(f"Did you mean: {results.suggestion}")
    if results.added_words:
        show(f"Feedback added: {', '.join(results.added_words)}", "")
    for hit in results.hits:
        _show_hit(hit)
        if explain:
            show(*(INDENT + line for line in hit.explanation.lines()))
        show("")
    if results.total:
        show(f"{counted(results.total, 'page matches', 'pages match')} ({results.model}).")
    else:
        show("No page matches.")


def _show_hit(hit: ranker.Hit) -> None:
    title = styled(hit.title or hit.id, bold=True)
    score = "(pinned)" if hit.pinned else f"({hit.score:.3f})"
    print(f"{hit.rank:>2}. {title}  {styled(score, dim=True)}")
    print(INDENT + styled(hit.url or hit.id, fg="green"))
    if hit.url and not hit.url.startswith(hit.id):
        show(f"{INDENT}id: {hit.id}")
    if hit.snippet:
        print(wrapped(_highlighted(hit.snippet, hit.marks), INDENT))
    for duplicate in hit.duplicates:
        show(f"{INDENT}also at {duplicate.url}")


def _highlighted(text: str, spans: list[tuple[int, int]]) -> str:
    pieces, shown = [], 0
    for start, end in spans:
        pieces += [sanitised(text[shown:start]), styled(text[start:end], fg="yellow", bold=True)]
        shown = end
    return "".join(pieces) + sanitised(text[shown:])


def _show_comparison(comparison: ranker.Comparison) -> None:
    tell(*dict.fromkeys(notice for results in comparison.results for notice in results.notices))
    if not comparison.moves:
        show("No page matches.")
        return
    rows = []
    for move in comparison.moves:
        ranks = [rank or "-" for rank in move.ranks]
        rows.append([*ranks, f"{move.moved:+}" if move.moved else "", move.title or move.id])
        rows += [["", "", "", f"  {detail}"] for detail in (move.id, move.reason) if detail]
    show_table([*(results.model for results in comparison.results), "moved", "page"], rows)


def _show_vector(vector: ranker.PageVector) -> None:
    rows = [
        [
            f"{row.boosted:.4f}",
            f"{row.weight:.4f}",
            f"{row.tf:.4f}",
            f"{row.idf:.4f}",
            row.count,
            row.term,
            ", ".join(f"{field} {count}" for field, count in row.counts.items()),
        ]
        for row in vector.terms
    ]
    show_table(["boosted", "weight", "tf", "idf", "count", "term", "where"], rows, text=2)


def _show_models(models: dict[str, dict[str, Any]], default: str) -> None:
    keys = ("method", "tf", "idf", "similarity", "anchor", "link_weight")
    rows = [
        [f"{name} (default)" if name == default else name, *(_value(model[key]) for key in keys)]
        for name, model in models.items()
    ]
    show_table(["model", *keys], rows, text=1 + len(keys))
    tell("`linkvane models NAME` explains every setting of one.")


def _show_settings(model: dict[str, Any]) -> None:
    rows = [[f"{key}={_value(model[key])}", meaning] for key, meaning in ranker.SETTINGS.items()]
    show_table(["setting", "meaning"], rows, text=2)


def _value(setting: object) -> str:
    return f"{setting:g}" if isinstance(setting, float) else str(setting)
