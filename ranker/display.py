"""Renders the ranker's answers as HTML, for reports and notebooks, and as data frames."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING

from crawler import LinkvaneError

if TYPE_CHECKING:
    import jinja2
    import pandas

MAX_ROWS = 50
"""The hits that a notebook shows. A data frame holds all."""


def render(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values)


def notebook_html(view: str, shown: object, **values: object) -> str:
    """`view` names a macro of notebook.html, which is called with `shown` and the `values`."""
    return render("notebook.html", view=view, shown=shown, values=values, max_rows=MAX_ROWS)


def data_frame(
    rows: Iterable[Sequence[object]], columns: Mapping[str, str | None]
) -> "pandas.DataFrame":
    """`columns` gives each column's type, or None to leave it to pandas."""
    try:
        import pandas
    except ImportError as error:
        raise LinkvaneError(
            "A data frame needs pandas. Install it with `pip install pandas`, or use to_json()."
        ) from error
    frame = pandas.DataFrame(list(rows), columns=list(columns))
    return frame.astype({name: kind for name, kind in columns.items() if kind})


@cache
def _templates() -> "jinja2.Environment":
    import jinja2

    return jinja2.Environment(
        loader=jinja2.PackageLoader("ranker"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
