"""Reads and checks linkvane.toml. The data folder's file wins over the working folder's."""

import dataclasses
import difflib
import os
import types
import typing
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import crawler
from crawler import UsageError

FILE_NAME = "linkvane.toml"
_MODEL_PATHS = ("synonyms", "external_counts", "external_index", "embedding_model")
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}

Location = str | os.PathLike[str]
Table = dict[str, Any]


@dataclass(frozen=True)
class IndexOptions:
    language: str | None = None
    stemming: bool = True
    stopwords: bool = True
    keep: tuple[str, ...] = ()
    drop: tuple[str, ...] = ()
    scheduler: str | None = None
    comments: tuple[str, ...] = ()
    title: tuple[str, ...] = ()
    date: tuple[str, ...] = ()
    lists: tuple[str, ...] = ()
    articles: tuple[str, ...] = ()


@dataclass(frozen=True)
class SearchOptions:
    model: str = "linked"


@dataclass(frozen=True)
class Settings:
    """The tables hold only what the files say, checked for names and types."""

    store: str | None = field(default=None, repr=False)
    crawl: Table = field(default_factory=dict)
    index: Table = field(default_factory=dict)
    search: Table = field(default_factory=dict)
    serve: Table = field(default_factory=dict)
    models: dict[str, Table] = field(default_factory=dict)


def table_shape(name: str) -> type:
    """The dataclass whose fields are the keys of a table."""
    if name == "serve":
        from web import WebSettings

        return WebSettings
    if name == "crawl":
        return crawler.CrawlSettings
    return {"index": IndexOptions, "search": SearchOptions}[name]


def settings_files(data_folder: Path) -> list[Path]:
    """The files that exist. A later one wins over an earlier one."""
    paths = dict.fromkeys(folder.resolve() / FILE_NAME for folder in (Path(), data_folder))
    return [path for path in paths if path.is_file()]


def load_settings(data_folder: Path) -> Settings:
    merged: Table = {}
    for path in settings_files(data_folder):
        merged = _merged(merged, _read(path))
    return Settings(**merged)


def save_model(data_folder: Path, name: str, table: Mapping[str, object]) -> Path:
    """Write `[models.NAME]` into the file that wins, keeping its comments and layout."""
    import tomlkit

    files = settings_files(data_folder)
    path = files[-1] if files else data_folder / FILE_NAME
    document = tomlkit.parse(crawler.read_text_file(path) if files else "")
    models = next((key for key in document if _normal_key(key) == "models"), "models")
    document.setdefault(models, tomlkit.table(is_super_table=True))[name] = dict(table)
    draft = path.resolve().with_suffix(".draft")
    draft.touch(mode=path.stat().st_mode if files else 0o666)
    draft.write_text(tomlkit.dumps(document), encoding="utf-8")
    draft.replace(path.resolve())
    return path


def checked_table(name: str, table: Mapping[str, object], folder: Path) -> Table:
    """The table with standard keys and values of the right type. Paths start from `folder`."""
    shape = table_shape(name)
    hints = typing.get_type_hints(shape)
    known = [field.name for field in dataclasses.fields(shape)]
    checked = {}
    for written, value in table.items():
        key = _known_key(written, known, f"{name} setting")
        checked[key] = _typed(key, value, hints[key])
        if key.endswith(("_file", "_folder")) and value:
            checked[key] = str(_path(folder, checked[key]))
    return checked


def _read(path: Path) -> Table:
    import tomllib

    text = crawler.read_text_file(path)
    try:
        document = tomllib.loads(text)
        sections = [field.name for field in dataclasses.fields(Settings)]
        named = {_known_key(key, sections, "section"): value for key, value in document.items()}
        return {name: _section(name, value, path.parent) for name, value in named.items()}
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(f"{path} is not valid TOML: {error}.{_syntax_hint(text)}") from error
    except UsageError as error:
        raise UsageError(f"In {path}: {error}") from error


def _syntax_hint(text: str) -> str:
    if "“" in text or "‘" in text:
        return ' Use straight quotes (") in place of typographic ones.'
    if "\\" in text:
        return " Put text that holds a backslash in single quotes."
    return ' Text needs quotes, as in language = "en".'


def _section(name: str, value: object, folder: Path) -> object:
    if name == "store":
        location = _typed(name, value, str)
        return location if "://" in location else str(_path(folder, location))
    if not isinstance(value, dict):
        raise UsageError(f"{name} is a table. Write [{name}] on a line, and its settings below.")
    if name == "models":
        return {model: _model(model, table, folder) for model, table in value.items()}
    return checked_table(name, value, folder)


def _model(name: str, table: object, folder: Path) -> Table:
    """The ranker checks a model's settings. Paths among them start from the file's folder."""
    if not isinstance(table, dict):
        raise UsageError(f"Each model is a table of its own: put {name} under [models.NAME].")
    settings = {_normal_key(key): value for key, value in table.items()}
    for key in _MODEL_PATHS:
        if isinstance(settings.get(key), str) and settings[key]:
            path = _path(folder, settings[key])
            settings[key] = str(path) if path.exists() else settings[key]
    return settings


def _path(folder: Path, written: str) -> Path:
    return folder / os.path.expanduser(written)  # noqa: PTH111 (Path's raises on ~nobody)


def _normal_key(key: str) -> str:
    return key.strip().lower().replace("-", "_").replace(" ", "_")


def _known_key(written: str, known: Iterable[str], kind: str) -> str:
    names, key = list(known), _normal_key(written)
    if key in names:
        return key
    nearest = difflib.get_close_matches(key, names, n=1)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else _table_hint(key)
    raise UsageError(f"There is no {kind} {written!r}.{hint} Choose from: {', '.join(names)}.")


def _table_hint(key: str) -> str:
    for name in ("crawl", "index", "search", "serve"):
        if key in typing.get_type_hints(table_shape(name)):
            return f" It belongs under [{name}]."
    return " It belongs at the top, before any table." if key == "store" else ""


def _typed(key: str, value: object, hint: Any) -> Any:
    if isinstance(hint, types.UnionType):
        return None if value is None else _typed(key, value, typing.get_args(hint)[0])
    if typing.get_origin(hint) is tuple:
        items = value if isinstance(value, list | tuple) else [value]
        return tuple(_typed(key, item, typing.get_args(hint)[0]) for item in items)
    if hint is float and type(value) is int:
        return float(value)
    if hint is str and isinstance(value, Path):
        return str(value)
    if hint in _KINDS and type(value) is not hint:
        raise UsageError(f"{key} takes {_KINDS[hint]}, not {value!r}.")
    return value


def _merged(under: Table, over: Table) -> Table:
    return under | {
        key: _merged(under.get(key, {}), value) if isinstance(value, dict) else value
        for key, value in over.items()
    }
