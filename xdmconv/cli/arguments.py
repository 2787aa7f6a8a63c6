"""The arguments that several commands share."""

import argparse
from collections.abc import Sequence
from typing import Any

from xdmconv.formats.options import spelling
from xdmconv.formats.plugin import Option
from xdmconv.formats.registry import entry_points, working_formats

_PREFIX = "option_"


def add_source_arguments(parser: argparse.ArgumentParser) -> None:
    """How to read schema sources, whatever their format."""
    group = parser.add_argument_group("reading schemas")
    group.add_argument(
        "--from",
        dest="source_format",
        metavar="FORMAT",
        help=f"{', '.join(entry_points())} (default: by extension and content)",
    )
    group.add_argument(
        "--schemas",
        action="append",
        default=[],
        metavar="PATH",
        help="a folder or archive to search for a $id; may be repeated",
    )
    group.add_argument("--encoding", metavar="NAME", help="of files that are not Unicode: cp1252")


def add_format_options(
    parser: argparse.ArgumentParser, argv: Sequence[str], *, emitting: bool
) -> None:
    """Add the formats' own options. Call it last: it loads formats only for unknown flags."""
    known = parser._option_string_actions
    flags = {word.partition("=")[0] for word in argv if word.startswith("--") and word != "--"}
    wants_all = not argv or "--help" in argv or "-h" in argv
    formats = working_formats()
    while (wants_all or flags - known.keys()) and (entry := next(formats, None)):
        name, format_ = entry
        group = parser.add_argument_group(f"{name} options")
        for option in (*format_.parse_options, *(format_.emit_options if emitting else ())):
            if f"--{spelling(option.name)}" not in known:
                group.add_argument(f"--{spelling(option.name)}", **_settings(option))


def _settings(option: Option) -> dict[str, Any]:
    settings: dict[str, Any] = {
        "dest": _PREFIX + option.name,
        "default": argparse.SUPPRESS,
        "help": option.help.replace("%", "%%"),
    }
    if option.kind == "flag":
        return settings | {"action": "store_true"}
    metavar = option.metavar or "|".join(option.choices) or spelling(option.name).upper()
    action = "append" if option.kind == "list" else "store"
    return settings | {"action": action, "metavar": metavar}


def format_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The formats' options that were given, by `Option.name`."""
    given = vars(arguments).items()
    return {key.removeprefix(_PREFIX): value for key, value in given if key.startswith(_PREFIX)}


def load_arguments(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments for `xdmconv.load`."""
    return {
        "format": arguments.source_format,
        "schemas": arguments.schemas,
        "encoding": arguments.encoding,
        **format_options(arguments),
    }
