"""From a command line to the call that it stands for."""

import argparse
import os
import sys
from collections.abc import Sequence
from typing import Any

from consam.cli.commands import COMMANDS, GROUPS

_OUTPUTS_OF_ONE_MODEL = "save_mapping", "repair", "counterexample", "certificate"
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
    if function == "compare":
        function, options = _one_model_or_several(options, commands.choices["compare"])
    return function, as_json, options


def _one_model_or_several(
    options: dict[str, Any], parser: argparse.ArgumentParser
) -> tuple[str, dict[str, Any]]:
    """Choose between `compare` and `compare_all`, and keep the options that the choice takes."""
    models = options["models"]
    if len(models) == 1 and not os.path.isdir(models[0]) and options["csv"] is None:
        kept = {
            key: value for key, value in options.items() if key not in ("models", "csv", "jobs")
        }
        return "compare", {**kept, "model": models[0]}
    for key in _OUTPUTS_OF_ONE_MODEL:
        if options[key] is not None:
            parser.error(f"--{key.replace('_', '-')} is for one model, with no --csv")
    kept = {key: value for key, value in options.items() if key not in _OUTPUTS_OF_ONE_MODEL}
    return "compare_all", {**kept, "progress": True}


class _Version(argparse.Action):
    """Prints the version, which is slow to look up, only when it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:
        from importlib.metadata import version

        print(f"consam {version('consam')}")
        parser.exit()
