"""Declare the commands and their options. Each option is a keyword of the function in `consam`."""

import argparse

from consam.cli import options


def _demo(p: argparse.ArgumentParser) -> None:
    p.add_argument("--export", metavar="DIR", help="copy the example files into this folder")


def _trace(p: argparse.ArgumentParser) -> None:
    p.add_argument("domain", metavar="DOMAIN", help="the domain in which the steps are run")
    p.add_argument(
        "problem", metavar="PROBLEM", help="the problem whose initial state to start from"
    )
    p.add_argument(
        "plan",
        metavar="PLAN",
        nargs="?",
        help="the plan to follow; with neither it nor --walk, a planner finds one",
    )
    p.add_argument(
        "--walk", type=int, metavar="STEPS", help="take this many random steps instead of a plan"
    )
    p.add_argument(
        "--observe",
        type=float,
        metavar="SHARE",
        help="write partial states, which show only this share of the atoms, from 0 to 1",
    )
    p.add_argument(
        "--seed",
        type=int,
        default=0,
        metavar="S",
        help="the seed for --walk and --observe (default: 0)",
    )
    options.planner(p)
    p.add_argument(
        "--timeout",
        type=float,
        metavar="S",
        help="the time limit in seconds (default: 60 with a planner, else no limit)",
    )
    p.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write the trajectory here (default: standard output)",
    )


def _learn(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "domain",
        metavar="DOMAIN",
        help="a domain file; only its declarations are used, and never its action bodies",
    )
    options.data(p)
    options.promise(p)
    p.add_argument(
        "--paper", action="store_true", help="run the paper's algorithms, with no extension"
    )
    p.add_argument(
        "--certify", action="store_true", help="prove the model safe, with an independent checker"
    )
    p.add_argument(
        "--certificate",
        metavar="DIR",
        help="as --certify, and write the proof's queries here; cvc5 checks them, if installed",
    )
    options.timeout(p, of="certifying")
    p.add_argument(
        "-o", "--output", metavar="FILE", help="write the model here (default: standard output)"
    )


def _explore(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "domain",
        metavar="DOMAIN",
        help="a domain file; only its declarations are used, and never its action bodies",
    )
    p.add_argument(
        "problems",
        metavar="PROBLEM",
        nargs="+",
        help="the problems whose initial states to start from",
    )
    p.add_argument(
        "--simulator",
        metavar="COMMAND",
        required=True,
        help="the command that runs the simulator; it will be sent steps that may fail",
    )
    options.promise(p)
    p.add_argument(
        "--model",
        metavar="MODEL",
        help="check this model, and stop at the first step that refutes it",
    )
    p.add_argument(
        "--steps", type=int, metavar="N", help="the most steps to try (default: no limit)"
    )
    options.timeout(p, default=300)
    p.add_argument(
        "--record",
        metavar="DIR",
        help="record each step in this folder, and continue from the steps that it holds",
    )
    p.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="write the safe model here (default: standard output)",
    )
    p.set_defaults(progress=True)


def _compact(p: argparse.ArgumentParser) -> None:
    p.add_argument("model", metavar="MODEL", help="the model to shorten")
    options.data(p)
    p.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="write the compact model here"
    )
    p.add_argument(
        "--invariants",
        metavar="FILE",
        required=True,
        help="write the invariants here; the compact model is safe only where they hold",
    )
    options.timeout(p, default=300)


def _check(p: argparse.ArgumentParser) -> None:
    p.add_argument("domain", metavar="DOMAIN", help="the domain to check")
    p.add_argument(
        "files",
        metavar="FILE",
        nargs="*",
        default=(),
        help="problems, plans or trajectories to check against it",
    )
    options.partial(p)
    options.given(p)
    options.timeout(p)


def _verify(p: argparse.ArgumentParser) -> None:
    p.add_argument("learned", metavar="LEARNED", help="the model to judge, from any source")
    p.add_argument("real", metavar="REAL", help="the real domain, which uses the same names")
    options.from_problem(p)
    p.add_argument(
        "--tolerance",
        default="0",
        metavar="T",
        help="let numeric preconditions and next values be off by this much in each step",
    )
    options.certificate(p)
    p.set_defaults(progress=True)


def _compare(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "models", metavar="MODEL", nargs="+", help="the models to judge, or folders of them"
    )
    p.add_argument("other", metavar="OTHER", help="the domain to compare each model with")
    p.add_argument("--exact", action="store_true", help="allow no renaming and no reordering")
    p.add_argument("--mapping", metavar="FILE", help="pair the names as this file says")
    p.add_argument("--save-mapping", metavar="FILE", help="write the mapping here, for you to edit")
    p.add_argument(
        "--repair",
        metavar="FILE",
        help="write the repaired model here, if it is proved equivalent to OTHER",
    )
    options.from_problem(p)
    p.add_argument(
        "--model-problem",
        metavar="FILE",
        help="the problem of --problem in MODEL's own vocabulary; the two tasks are then compared "
        "by their plans",
    )
    options.certificate(p)
    p.add_argument("--csv", metavar="FILE", help="write a table with a row for each model here")
    p.add_argument(
        "-j",
        "--jobs",
        type=int,
        metavar="N",
        help="how many models to compare in parallel (default: one for each core)",
    )


def _assumptions(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "domains", metavar="DOMAIN", nargs="+", help="real domains, with their action bodies"
    )
    options.timeout(p, "each domain")


def _audit(p: argparse.ArgumentParser) -> None:
    p.add_argument("learned", metavar="LEARNED", help="the model to judge, from any source")
    options.data(p)
    p.add_argument(
        "--replay",
        action="store_true",
        help="in place of -n: ask only whether the model permits and predicts each logged step",
    )
    p.add_argument(
        "--tolerance",
        default="0",
        metavar="T",
        help="with --replay, let comparisons and next values be off by this much in one step",
    )
    options.promise(p, required=False)
    p.add_argument(
        "--domain", metavar="FILE", help="the real domain's declarations (default: trust LEARNED's)"
    )
    p.add_argument(
        "--reachable",
        action="store_true",
        help="judge only the states reachable from the trajectories' initial states",
    )
    options.given(p)
    p.add_argument(
        "--counterexample",
        metavar="DIR",
        help="write a rival domain, a problem and a plan here, for each action in doubt",
    )
    options.certificate(p)
    options.timeout(p)


def _conform(p: argparse.ArgumentParser) -> None:
    options.learner(p)
    for flag, dest, metavar, about in (
        ("--cases", "cases", "PATH", "a case file or folder, instead of the bundled cases"),
        (
            "--tag",
            "tags",
            "TAG",
            "keep the cases with this tag, such as numeric or partial; A+B asks for both",
        ),
        ("--skip-tag", "skip_tags", "TAG", "leave out the cases with this tag"),
        ("--only", "only", "NAME", "keep the cases with this name; wildcards work"),
    ):
        p.add_argument(flag, dest=dest, metavar=metavar, help=about, action="append", default=[])
    p.add_argument(
        "--typed", action="store_true", help="give each case types, and each action a parameter"
    )
    p.add_argument(
        "--isolate", action="store_true", help="run each call in a fresh working directory"
    )
    p.add_argument(
        "--keep", metavar="DIR", help="save the input and the output of each failed case here"
    )
    p.add_argument(
        "--level",
        default="rejects",
        help="the last level to check: accepts, readable, reproduces, safe, justified, permissive, "
        "deterministic or rejects (default: all of them)",
    )
    p.add_argument(
        "--random", type=int, default=0, metavar="N", help="add this many generated cases"
    )
    p.add_argument(
        "--save",
        default="consam-failures",
        metavar="DIR",
        help="where to save the generated cases that fail (default: %(default)s)",
    )
    p.add_argument(
        "--known-failures",
        metavar="FILE",
        help="a file that lists the cases that may fail, each with its level",
    )
    p.add_argument(
        "--write-known-failures", metavar="FILE", help="write the list of the cases that fail now"
    )
    p.add_argument("--junit", metavar="FILE", help="write a JUnit XML report")
    options.timeout(p, "each run of the learner")
    p.add_argument("--list", action="store_true", help="list the cases, and run nothing")
    p.add_argument("--export", metavar="DIR", help="write the cases as files, and run nothing")


def _plan(p: argparse.ArgumentParser) -> None:
    p.add_argument("learned", metavar="LEARNED", help="the model to plan with")
    p.add_argument("problem", metavar="PROBLEM", help="the problem to solve")
    options.given(p)
    options.planning(p)
    options.timeout(p)
    p.add_argument(
        "--export",
        metavar="FILE",
        help="write a short domain for other planners, which is safe from this initial state only",
    )
    p.add_argument("-o", "--output", metavar="FILE", help="write the plan here too")


def _evaluate(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "folders", metavar="FOLDER", nargs="+", help="a folder with domain.pddl and problems"
    )
    options.hypotheses(p, real_is_known=True)
    p.add_argument(
        "--compact", action="store_true", help="measure each model as `compact` leaves it"
    )
    p.add_argument(
        "--sizes",
        default="1,2,5,10,20,40,all",
        help="numbers of trajectories to learn from (default: %(default)s)",
    )
    p.add_argument(
        "--folds",
        type=int,
        default=5,
        metavar="N",
        help="folds of the cross-validation (default: 5)",
    )
    p.add_argument("--max-tests", type=int, metavar="N", help="the most test problems in each fold")
    options.learner(p)
    options.planning(p)
    options.timeout(p, "each problem, and each run of a learner's command")
    p.add_argument(
        "--store",
        default="consam-results.sqlite",
        metavar="FILE",
        help="keep the results in this file, and resume from it (default: %(default)s)",
    )
    p.add_argument("--scheduler", metavar="ADDRESS", help="run the jobs on this Dask cluster")
    p.add_argument("--csv", metavar="FILE", help="write the table as CSV")
    p.add_argument("--plot", metavar="DIR", help="draw learning-curves.png here")


def _prove(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "claims", metavar="CLAIM", nargs="*", default=(), help="the claims to check (default: all)"
    )
    p.add_argument("--thorough", action="store_true", help="go to larger sizes and more trials")
    p.add_argument(
        "--plot", metavar="DIR", help="draw the curves of the claims about sample complexity here"
    )
    p.add_argument("--export", metavar="DIR", help="write the lower bound's hard domain as PDDL")
    p.set_defaults(progress=True)


def _sample_bound(p: argparse.ArgumentParser) -> None:
    p.add_argument(
        "--fluents", type=int, required=True, metavar="F", help="the number of grounded fluents"
    )
    p.add_argument(
        "--actions", type=int, required=True, metavar="A", help="the number of grounded actions"
    )
    p.add_argument("-n", type=int, required=True, help="the most literals in an antecedent")
    p.add_argument(
        "--epsilon",
        type=float,
        default=0.05,
        help="the share of problems that may stay unsolved (default: 0.05)",
    )
    p.add_argument(
        "--delta",
        type=float,
        default=0.05,
        help="the accepted probability that a larger share stays unsolved (default: 0.05)",
    )


GROUPS = {
    "start here": {"demo": ("learn, prove, compare and compact on a bundled domain", _demo)},
    "judge a model": {
        "check": (
            "list every fault in a domain, and in its problems, plans and trajectories",
            _check,
        ),
        "verify": ("prove or refute that a model is safe for a real domain", _verify),
        "compare": ("say how two models differ, and which edits would repair one", _compare),
        "audit": (
            "decide whether the data justify a model, or only whether it matches them",
            _audit,
        ),
    },
    "test a learner": {
        "conform": ("test another learner against Conditional-SAM", _conform),
        "evaluate": ("run the paper's experiment on folders of problems", _evaluate),
    },
    "learn a model, and use it": {
        "trace": ("record the trajectory of a plan or a random walk", _trace),
        "learn": ("learn a safe model from trajectories", _learn),
        "explore": ("learn or audit a model by acting in a simulator", _explore),
        "compact": ("state a model's invariants once, and shorten its actions", _compact),
        "plan": ("find a plan that a learned model accepts", _plan),
    },
    "examine the theory": {
        "assumptions": ("say which -n and -k a real domain needs for a safe model", _assumptions),
        "prove": ("check the paper's claims and errata", _prove),
        "sample-bound": ("say how many trajectories the paper's theorem asks for", _sample_bound),
    },
}
COMMANDS = {name: command for group in GROUPS.values() for name, command in group.items()}
