"""Settings from `orsa.toml`, a quarter's own `orsa.toml`, and `--set`, each overriding the one before."""

import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from climate_orsa.errors import InputError, Problem, refuse, suggestion
from climate_orsa.settings import Settings

KEYS = [f"{section}.{name}" for section, values in Settings() for name in type(values).model_fields]


def _from_file(root: Path, path: Path) -> Iterator[tuple[str, Any, str]]:
    shown = path.relative_to(root).as_posix()
    try:
        sections = tomllib.loads(path.read_text("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(Problem(f"this is not valid TOML in UTF-8: {error}", shown)) from error
    for section, values in sections.items():
        if isinstance(values, dict):
            yield from ((f"{section}.{name}", value, shown) for name, value in values.items())
        else:
            yield section, values, shown


def _from_option(option: str) -> tuple[str, Any, str]:
    key, equals, text = (part.strip() for part in option.partition("="))
    if not equals:
        raise InputError(Problem(f"'{option}' is not KEY=VALUE, as in valuation.paths=2000.", "--set"))
    try:
        return key, tomllib.loads(f"value = {text}")["value"], "--set"
    except tomllib.TOMLDecodeError:  # Text needs no quotation marks on the command line.
        return key, text, "--set"


def load_settings(root: Path, files: Sequence[Path], overrides: Sequence[str]) -> Settings:
    """`files` that do not exist are skipped. An error names the file or option that gave the value."""
    entries = [entry for path in files if path.exists() for entry in _from_file(root, path)]
    entries += map(_from_option, overrides)
    refuse(
        Problem(f"there is no such setting.{suggestion(key, KEYS)}", source, column=key)
        for key, _, source in entries
        if key not in KEYS
    )
    values: dict[str, dict[str, Any]] = {}
    sources: dict[str, str] = {}
    for key, value, source in entries:
        section, _, name = key.partition(".")
        values.setdefault(section, {})[name] = value
        sources[key] = source
    try:
        return Settings.model_validate(values)
    except ValidationError as invalid:
        keys = [(".".join(map(str, error["loc"][:2])), error) for error in invalid.errors()]
        raise InputError(
            *(
                Problem(f"{error['msg']}; got {error['input']!r}.", sources.get(key), column=key)
                for key, error in keys
            )
        ) from invalid
