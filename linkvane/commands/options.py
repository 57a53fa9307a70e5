"""Options that several commands share."""

import functools
from collections.abc import Callable
from typing import Any

import click

from linkvane.data_folder import DATA_VARIABLE, DEFAULT_DATA, STORE_VARIABLE
from linkvane.engine import Engine

Command = Callable[..., None]
Decorator = Callable[[Command], Command]


def together(*decorators: Decorator) -> Decorator:
    """Several options as one decorator."""
    return lambda command: functools.reduce(
        lambda wrapped, decorate: decorate(wrapped), reversed(decorators), command
    )


def with_engine(command: Command) -> Command:
    """Add --data and --store, and hand the command their `Engine` as its first argument."""

    @click.option(
        "--data",
        type=click.Path(),
        metavar="DIR",
        help=f"The data folder.  [default: ${DATA_VARIABLE}, else ./{DEFAULT_DATA}]",
    )
    @click.option(
        "--store",
        metavar="URL",
        help=f"A postgresql:// store.  [default: ${STORE_VARIABLE}, else in the data folder]",
    )
    @functools.wraps(command)
    def opened(data: str | None, store: str | None, **options: Any) -> None:
        command(Engine(data, store=store), **options)

    return opened


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Only the options on the command line, so that linkvane.toml decides the others."""
    source = click.get_current_context().get_parameter_source
    typed = click.core.ParameterSource.COMMANDLINE
    return {name: value for name, value in options.items() if source(name) is typed}


def _pairs(context: click.Context, option: click.Parameter, pairs: list[str]) -> dict[str, str]:
    settings = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals:
            raise click.BadParameter(f"{pair!r} is not KEY=VALUE, such as link_weight=0.")
        settings[key.strip().lower().replace("-", "_")] = value
    return settings


def split_names(context: click.Context, option: click.Parameter, names: str) -> list[str]:
    return [name.strip() for name in names.split(",") if name.strip()]


def models_option(default: str, help: str) -> Decorator:
    return click.option(
        "--models",
        default=default,
        show_default=True,
        metavar="A,B",
        callback=split_names,
        help=help,
    )


json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
model_option = click.option("--model", metavar="NAME", help="The ranking model.  [default: linked]")
set_option = click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="KEY=VALUE",
    callback=_pairs,
    help="Change a setting of the model; `linkvane models NAME` lists them. Repeatable.",
)
