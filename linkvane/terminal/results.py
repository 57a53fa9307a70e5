"""Search results, comparisons and term tables, as a person reads them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import ranker
from linkvane.terminal.output import counted, inert, show, show_table, styled, tell, wrapped

if TYPE_CHECKING:
    from ranker import Comparison, Explanation, Hit, PageVector, Results

INDENT = " " * 4


def show_results(results: Results, *, explain: bool = False) -> None:
    tell(*results.notices)
    if results.suggestion:
        tell(f"Did you mean: {results.suggestion}")
    if results.added_words:
        show(f"Feedback added: {', '.join(results.added_words)}", "")
    for hit in results.hits:
        _show_hit(hit)
        if explain:
            show_explanation(hit.explanation, INDENT)
        show("")
    if results.total:
        show(f"{counted(results.total, 'page matches', 'pages match')} ({results.model}).")
    else:
        show("No page matches.")


def _show_hit(hit: Hit) -> None:
    title = styled(hit.title or hit.id, bold=True)
    print(f"{hit.rank:>2}. {title}  {styled(f'({hit.score:.3f})', dim=True)}")
    print(INDENT + styled(hit.url or hit.id, fg="green"))
    if hit.url and not hit.url.startswith(hit.id):
        show(f"{INDENT}id: {hit.id}")
    if hit.snippet:
        print(wrapped(_marked(hit.snippet, hit.marks), INDENT))
    for duplicate in hit.duplicates:
        show(f"{INDENT}also at {duplicate.url}")


def _marked(text: str, marks: list[tuple[int, int]]) -> str:
    pieces, shown = [], 0
    for start, end in marks:
        pieces += [inert(text[shown:start]), styled(text[start:end], fg="yellow", bold=True)]
        shown = end
    return "".join(pieces) + inert(text[shown:])


def show_explanation(explanation: Explanation, indent: str = "") -> None:
    show(*(indent + line for line in explanation.lines()))


def show_comparison(comparison: Comparison) -> None:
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


def show_vector(vector: PageVector) -> None:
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


def show_models(models: dict[str, dict[str, Any]], default: str) -> None:
    keys = ("method", "tf", "idf", "similarity", "anchor", "link_weight")
    rows = [
        [f"{name} (default)" if name == default else name, *(_value(model[key]) for key in keys)]
        for name, model in models.items()
    ]
    show_table(["model", *keys], rows, text=1 + len(keys))
    tell("`linkvane models NAME` explains every setting of one.")


def show_settings(model: dict[str, Any]) -> None:
    rows = [[f"{key}={_value(model[key])}", meaning] for key, meaning in ranker.SETTINGS.items()]
    show_table(["setting", "meaning"], rows, text=2)


def _value(setting: object) -> str:
    return f"{setting:g}" if isinstance(setting, float) else str(setting)
