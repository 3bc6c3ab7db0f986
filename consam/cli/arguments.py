"""The commands and their options. Each option is a keyword of the function in `consam`."""

import argparse
import sys
from collections.abc import Sequence
from typing import Any

_EPILOG = "exit status: 0 holds or done, 1 refuted, 2 bad input or usage, 3 undecided"


def parse(argv: Sequence[str] | None) -> tuple[str, bool, dict[str, Any]]:
    """The function to call, whether to print JSON, and the function's arguments."""
    about = "Learn safe PDDL action models, and prove or refute their safety."
    top = argparse.ArgumentParser("consam", description=about, epilog=_EPILOG, allow_abbrev=False)
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (summary, declare) in _COMMANDS.items():
        parser = commands.add_parser(
            name, help=summary, description=summary, epilog=_EPILOG, allow_abbrev=False
        )
        declare(parser)
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or words[0] not in _COMMANDS:
        top.parse_args(words)  # prints help or an error, and exits
    options = vars(commands.choices[words[0]].parse_intermixed_args(words[1:]))
    function, as_json = words[0].replace("-", "_"), options.pop("json")
    if function == "conform":
        listing, export = options.pop("list"), options.pop("export")
        if listing or export:
            choice = {
                key: options[key] for key in ("cases", "tags", "skip_tags", "only", "dialect")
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


class _Listing(argparse.Action):
    """Gathers `ACTION=NAME,NAME` options in a dictionary."""

    def __call__(self, parser: Any, namespace: Any, value: Any, option: Any = None) -> None:
        action, equals, names = value.partition("=")
        if not (action and equals):
            parser.error(f"{option} takes {self.metavar}, not '{value}'")
        listing = getattr(namespace, self.dest) or {}
        listing.setdefault(action.strip().lower(), []).extend(names.replace(",", " ").split())
        setattr(namespace, self.dest, listing)


def _hypotheses(p: argparse.ArgumentParser, n_required: bool = True, k: int | None = 1) -> None:
    p.add_argument(
        "-n",
        type=int,
        required=n_required,
        help="the most literals in an antecedent; safety rests on it",
    )
    p.add_argument("-k", type=int, default=k, help="the most quantified variables (default: 1)")
    p.add_argument(
        "--universal",
        action=_Listing,
        metavar="ACTION=TYPE",
        help="this action quantifies over these types only; others follow -k",
    )
    p.add_argument(
        "--antecedents",
        action=_Listing,
        metavar="ACTION=PREDICATE,...",
        help="this action's antecedents use these predicates only",
    )
    p.add_argument("--disjunctive", action="store_true", help="antecedents may be CNF formulas")


def _data(p: argparse.ArgumentParser) -> None:
    p.add_argument("trajectories", metavar="TRAJECTORY", nargs="+", help="files or folders")
    _hypotheses(p)
    p.add_argument("--problems", metavar="DIR", help="where the trajectories' problem files are")
    p.set_defaults(progress=True)


def _timeout(p: argparse.ArgumentParser, of: str = "the whole call") -> None:
    p.add_argument(
        "--timeout", type=float, default=60, metavar="S", help=f"seconds for {of} (default: 60)"
    )


def _planner(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "--planner",
        metavar="COMMAND",
        help="with {domain} {problem} {plan} (default: Fast Downward)",
    )


def _planning(p: argparse.ArgumentParser) -> None:
    _planner(p)
    p.add_argument("--direct", action="store_true", help="give the planner every guard at once")
    p.add_argument(
        "--memory", type=int, default=4096, metavar="MIB", help="for Fast Downward (default: 4096)"
    )


def _demo(p: argparse.ArgumentParser) -> None:
    p.add_argument("--export", metavar="DIR", help="copy the example files here")


def _trace(p: argparse.ArgumentParser) -> None:
    p.add_argument("domain", metavar="DOMAIN")
    p.add_argument("problem", metavar="PROBLEM")
    p.add_argument("plan", metavar="PLAN", nargs="?", help="without it, a planner finds one")
    p.add_argument("--walk", type=int, metavar="STEPS", help="take random steps instead")
    p.add_argument("--seed", type=int, default=0, metavar="S", help="for --walk (default: 0)")
    _planner(p)
    _timeout(p, "the planner")
    p.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def _learn(p: argparse.ArgumentParser) -> None:
    p.add_argument("domain", metavar="DOMAIN", help="only its declarations are used")
    _data(p)
    p.add_argument("-o", "--output", metavar="FILE", help="default: standard output")


def _verify(p: argparse.ArgumentParser) -> None:
    p.add_argument("learned", metavar="LEARNED")
    p.add_argument("real", metavar="REAL")
    p.add_argument("--problem", metavar="PROBLEM", help="judge only the states reachable from it")
    p.add_argument("--counterexample", metavar="DIR", help="write ACTION.pddl and ACTION.plan here")
    _timeout(p)
    p.set_defaults(progress=True)


def _assumptions(p: argparse.ArgumentParser) -> None:
    p.add_argument("domains", metavar="DOMAIN", nargs="+")
    _timeout(p, "each domain")


def _audit(p: argparse.ArgumentParser) -> None:
    p.add_argument("learned", metavar="LEARNED")
    _data(p)
    p.add_argument(
        "--counterexample", metavar="DIR", help="write ACTION.rival.pddl, .pddl and .plan here"
    )
    _timeout(p, "the proof")


def _learner(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "--learner", metavar="COMMAND", help="with {domain} {trajectories} {n} {k} {output}"
    )
    p.add_argument(
        "--dialect", choices=["sam", "amlgym"], default="sam", help="of the learner's trajectories"
    )
    p.add_argument(
        "-j", "--jobs", type=int, metavar="N", help="at once (default: one for each core)"
    )
    p.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")
    p.set_defaults(progress=True)


def _conform(p: argparse.ArgumentParser) -> None:
    _learner(p)
    for flag, dest, metavar, about in (
        ("--cases", "cases", "PATH", "a case file or folder, instead of the bundled cases"),
        ("--tag", "tags", "TAG", "keep the cases with this tag"),
        ("--skip-tag", "skip_tags", "TAG", "leave out the cases with this tag"),
        ("--only", "only", "NAME", "keep the cases with this name; wildcards work"),
    ):
        p.add_argument(flag, dest=dest, metavar=metavar, help=about, action="append", default=[])
    p.add_argument("--level", default="rejects", help="the last level to check (default: all)")
    p.add_argument("--random", type=int, default=0, metavar="N", help="add generated cases")
    p.add_argument(
        "--save", default="consam-failures", metavar="DIR", help="for shrunk random failures"
    )
    p.add_argument("--known-failures", metavar="FILE", help="names of cases, one to a line")
    p.add_argument("--junit", metavar="FILE", help="write a JUnit XML report")
    _timeout(p, "each run of the learner")
    p.add_argument("--list", action="store_true", help="list the cases, and run nothing")
    p.add_argument("--export", metavar="DIR", help="write the cases as files, and run nothing")


def _plan(p: argparse.ArgumentParser) -> None:
    p.add_argument("learned", metavar="LEARNED")
    p.add_argument("problem", metavar="PROBLEM")
    _planning(p)
    _timeout(p)
    p.add_argument("--export", metavar="FILE", help="write the domain specialised to this problem")
    p.add_argument("-o", "--output", metavar="FILE", help="write the plan here too")


def _prove(p: argparse.ArgumentParser) -> None:
    p.add_argument("claims", metavar="CLAIM", nargs="*", default=(), help="default: all")
    p.add_argument("--thorough", action="store_true", help="go to larger sizes and more trials")
    p.add_argument("--plot", metavar="DIR", help="draw the curves of the claims about samples")
    p.add_argument("--export", metavar="DIR", help="write the lower bound's hard domain as PDDL")
    p.set_defaults(progress=True)


def _sample_bound(p: argparse.ArgumentParser) -> None:
    p.add_argument("--fluents", type=int, required=True, metavar="F", help="grounded fluents")
    p.add_argument("--actions", type=int, required=True, metavar="A", help="grounded actions")
    p.add_argument("-n", type=int, required=True, help="the most literals in an antecedent")
    p.add_argument(
        "--epsilon", type=float, default=0.05, help="the share of problems to fail (default: 0.05)"
    )
    p.add_argument(
        "--delta", type=float, default=0.05, help="the chance of failing more (default: 0.05)"
    )


_COMMANDS = {
    "demo": ("learn, prove and refute on a bundled domain", _demo),
    "trace": ("record the trajectory of a plan or a random walk", _trace),
    "learn": ("learn a safe model from trajectories", _learn),
    "verify": ("prove or refute that a model is safe for a real domain", _verify),
    "assumptions": ("say whether the guarantee covers a real domain, and how", _assumptions),
    "audit": ("decide whether the data justify a model, with no real domain", _audit),
    "conform": ("test another learner against Conditional-SAM", _conform),
    "plan": ("find a plan that a learned model accepts", _plan),
    "prove": ("check the paper's claims and errata", _prove),
    "sample-bound": ("say how many trajectories the paper's theorem asks for", _sample_bound),
}
