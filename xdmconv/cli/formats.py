"""`xdmconv formats`."""

import argparse
from collections.abc import Sequence

from xdmconv.cli.printing import print_note
from xdmconv.formats.registry import entry_points, get_format
from xdmconv.ir.errors import UsageError

EXAMPLES = "xdmconv formats"


def configure(parser: argparse.ArgumentParser, argv: Sequence[str]) -> None:
    """It takes no arguments."""


def run(arguments: argparse.Namespace) -> int:
    width = max(map(len, entry_points()), default=0)
    for name, (_, distribution) in entry_points().items():
        try:
            format_ = get_format(name)
        except UsageError as error:
            print(f"{name:<{width}}  broken")
            print_note(f"warning: {error}")
            continue
        sides = {"read": format_.parse, "write": format_.emit}
        abilities = ", ".join(side for side, function in sides.items() if function)
        package = "" if distribution == "xdmconv" else f" (from {distribution})"
        print(f"{name:<{width}}  {abilities:<11}  {format_.summary}{package}")
        print(f"{'':<{width + 13}}  {' '.join(format_.extensions)}")
    return 0
