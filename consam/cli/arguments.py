"""From a command line to the call that it stands for."""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

from consam.cli.commands import COMMANDS, GROUPS

_EPILOG = "exit status: 0 holds or done, 1 refuted, 2 bad input or usage, 3 undecided"


def parse(argv: Sequence[str] | None) -> tuple[str, bool, dict[str, Any]]:
    """Return the function to call, whether to print JSON, and the function's arguments."""
    about = "Learn safe PDDL action models, and prove or refute their safety."
    listing = "\n\n".join(
        "\n".join(
            [f"{title}:", *(f"  {name:<14}{summary}" for name, (summary, _) in group.items())]
        )
        for title, group in GROUPS.items()
    )
    top = argparse.ArgumentParser(
        "consam",
        description=f"{about}\n\n{listing}",
        epilog=_EPILOG,
        allow_abbrev=False,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(
        dest="command", metavar="COMMAND", required=True, help="one of the above"
    )
    for name, (summary, declare) in COMMANDS.items():
        parser = commands.add_parser(name, description=summary, epilog=_EPILOG, allow_abbrev=False)
        declare(parser)
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or words[0] not in COMMANDS:
        top.parse_args(words)  # prints help or an error, and exits
    options = vars(commands.choices[words[0]].parse_intermixed_args(words[1:]))
    function, as_json = words[0].replace("-", "_"), options.pop("json")
    if function == "conform":
        export = options.pop("export")
        if options.pop("list") or export:
            choice = {
                key: options[key]
                for key in ("cases", "tags", "skip_tags", "only", "dialect", "typed")
            }
            return "conformance_cases", as_json, {**choice, "export": export}
        if options["learner"] is None:
            commands.choices["conform"].error("give --learner, --list or --export")
    return function, as_json, options


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib.metadata import version

        print(f"consam {version('consam')}")
        parser.exit()
