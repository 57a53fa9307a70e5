"""The names that templates may use."""

from flask import Flask, request

from web.guards.access import csrf_token, has_owner_session
from web.presentation import comparison, graph, navigation, refining, text
from web.records.judgements import GRADES
from web.site import current_site

_FILTERS = (
    text.counted,
    text.destination,
    text.direction,
    text.isolated,
    text.marked,
    text.number,
    text.percent,
    text.readable,
    text.score,
)
_FUNCTIONS = (
    comparison.compare_controls,
    comparison.explanation_url,
    comparison.joining_lines,
    comparison.score_bar,
    csrf_token,
    has_owner_session,
    current_site,
    graph.draw_graph,
    navigation.here,
    navigation.json_twin,
    navigation.link_tabs,
    navigation.menu,
    navigation.owner_tabs,
    navigation.site_title,
    refining.active_filters,
    refining.filter_menus,
    refining.marked_search,
    refining.new_search,
)


def prepare_templates(app: Flask) -> None:
    templates = app.jinja_env
    templates.trim_blocks = templates.lstrip_blocks = True
    templates.filters.update({function.__name__: function for function in _FILTERS})
    templates.tests["web_address"] = text.is_web_address
    templates.globals.update({function.__name__: function for function in _FUNCTIONS})
    templates.globals.update(
        grades=GRADES,
        share_labels=comparison.SHARE_LABELS,
        kept_while_typing=refining.KEPT_WHILE_TYPING,
        static=lambda name: f"{request.script_root}/static/{name}",
    )
