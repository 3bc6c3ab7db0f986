"""Declare the groups of options that several commands share."""

import argparse
from typing import Any


class _Listing(argparse.Action):
    """Gathers `ACTION=NAME,NAME` options in a dictionary."""

    def __call__(self, parser: Any, namespace: Any, value: Any, option: Any = None) -> None:
        action, equals, names = value.partition("=")
        if not (action and equals):
            parser.error(f"{option} takes {self.metavar}, not '{value}'")
        listing = getattr(namespace, self.dest) or {}
        listing.setdefault(action.strip().lower(), []).extend(names.replace(",", " ").split())
        setattr(namespace, self.dest, listing)


def hypotheses(
    p: argparse.ArgumentParser, real_is_known: bool = False, required: bool = True
) -> None:
    needed = " (default: what the domain needs)" if real_is_known else ""
    default_k = "what the domain needs, and at least 1" if real_is_known else "1"
    p.add_argument(
        "-n",
        type=int,
        required=required and not real_is_known,
        help=f"the most literals in the condition of an effect; safety rests on it{needed}",
    )
    p.add_argument(
        "-k",
        type=int,
        default=None if real_is_known else 1,
        help=f"the most variables that are quantified around a literal (default: {default_k})",
    )
    p.add_argument(
        "--universal",
        action=_Listing,
        metavar="ACTION=TYPE,...",
        help="this action quantifies over these types only, even with -k 0; the others follow -k",
    )
    p.add_argument(
        "--antecedents",
        action=_Listing,
        metavar="ACTION=PREDICATE,...",
        help="the conditions of this action's effects use these predicates only",
    )
    p.add_argument(
        "--disjunctive",
        action="store_true",
        help="the condition of an effect may be a CNF formula of at most N literals",
    )
    p.add_argument(
        "--uniform",
        action="store_true",
        help="no action tests a type, and equality appears only as a conjunct of a precondition",
    )
    p.add_argument(
        "--clauses",
        type=int,
        default=None if real_is_known else 1,
        metavar="M",
        help=f"the most literals in a clause of a precondition{needed or ' (default: 1)'}",
    )


def data(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "trajectories", metavar="TRAJECTORY", nargs="+", help="trajectory files, or folders of them"
    )
    p.add_argument(
        "--problems",
        metavar="DIR",
        help="the folder of the trajectories' problem files (default: beside each trajectory)",
    )
    partial(p)
    p.set_defaults(progress=True)


def partial(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "--partial",
        action="store_true",
        help="an atom that a state lists neither as true nor under `not` is unknown",
    )


def promise(p: argparse.ArgumentParser, required: bool = True) -> None:
    hypotheses(p, required=required)
    p.add_argument(
        "--ignore-fluent",
        dest="ignore_fluents",
        action="append",
        default=[],
        metavar="NAME",
        help="no action depends on this numeric fluent or derived predicate, so leave it out",
    )
    p.add_argument(
        "--silent-failures",
        action="store_true",
        help="a step that changes nothing may have failed",
    )


def given(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "--given",
        metavar="FILE",
        help="a file of invariants; only the states that satisfy them count",
    )


def from_problem(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "--problem",
        metavar="PROBLEM",
        help="judge only the states that are reachable from this problem's initial state",
    )
    given(p)
    p.add_argument(
        "--counterexample",
        metavar="DIR",
        help="write a problem and a plan here, for each action that is refuted",
    )
    timeout(p)


def certificate(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "--certificate",
        metavar="DIR",
        help="write the proof's queries here, as SMT-LIB; cvc5 checks them, if installed",
    )


def timeout(p: argparse.ArgumentParser, of: str = "the whole call", default: int = 60) -> None:
    p.add_argument(
        "--timeout",
        type=float,
        default=default,
        metavar="S",
        help=f"the time limit in seconds for {of} (default: {default})",
    )


def planner(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "--planner",
        metavar="COMMAND",
        help="a planner's command, with {domain} {problem} {plan} (default: Fast Downward)",
    )


def planning(p: argparse.ArgumentParser) -> None:
    planner(p)
    p.add_argument(
        "--direct",
        action="store_true",
        help="give the planner the whole model at once, with all its guards",
    )
    p.add_argument(
        "--memory",
        type=int,
        default=4096,
        metavar="MIB",
        help="the memory limit for Fast Downward, in MiB (default: 4096)",
    )


def learner(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "--learner",
        metavar="COMMAND",
        help="the learner's command, in which consam fills in {domain} {trajectories} {n} {k} "
        "{output} {disjunctive} {universal} {clauses} and {partial}",
    )
    p.add_argument(
        "--dialect",
        choices=["sam", "amlgym", "offlam"],
        default="sam",
        help="the format of the trajectories that the learner gets (default: sam)",
    )
    p.add_argument(
        "-j",
        "--jobs",
        type=int,
        metavar="N",
        help="how many jobs to run in parallel (default: one for each core)",
    )
    p.add_argument(
        "--seed", type=int, default=0, metavar="S", help="the seed for random choices (default: 0)"
    )
    p.set_defaults(progress=True)
