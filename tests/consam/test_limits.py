"""Input past each limit is refused by a process whose memory and processor time are capped."""

import gzip
import resource
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import action, pddl


def capped(*argv, file_size=resource.RLIM_INFINITY):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_size, file_size))

    command = [sys.executable, "-B", "-m", "consam", *argv]
    return subprocess.run(command, preexec_fn=cap, capture_output=True, text=True)


def zip_bomb():
    Path("t.trajectory").write_bytes(gzip.compress(b" " * 2**24) * 128)
    return "clinic.pddl", "-n", "1"


def deep_nesting():
    Path("d.pddl").write_text("(" * 10**6)
    return "d.pddl", "-n", "1"


def many_candidates():
    atoms = " ".join(f"(f{i})" for i in range(300))
    Path("d.pddl").write_text(action("(and)", declarations=f"(:predicates {atoms})"))
    step = "(operator: (a))"
    Path("t.trajectory").write_text(f"((:init) {step} (:state {atoms}) {step} (:state))")
    return "d.pddl", "-n", "1000000"


def many_atoms():
    variables = " ".join(f"?x{i}" for i in range(12))
    Path("d.pddl").write_text(action("(and)", "(and)", variables, f"(:predicates (p {variables}))"))
    Path("t.trajectory").write_text(
        f"((:init) (operator: (a {variables.replace('?', '')})) (:state))"
    )
    return "d.pddl", "-n", "1"


@pytest.mark.parametrize(
    ("prepare", "message"),
    [
        (zip_bomb, "limit of 256 MiB"),
        (deep_nesting, "limit of 100"),
        (many_candidates, "lower -n"),
        (many_atoms, "lower -k"),
    ],
)
def test_learn_refuses(clinic, prepare, message):
    Path("t.trajectory").touch()
    domain, *options = prepare()
    done = capped("learn", domain, "t.trajectory", *options, "-o", "out.pddl")
    assert done.returncode == 2
    assert message in done.stderr
    assert not Path("out.pddl").exists()


def test_derived_predicates_that_double_at_each_level(clinic):
    rules = " ".join(f"(:derived (d{i + 1}) (and (d{i}) (d{i})))" for i in range(45))
    Path("d.pddl").write_text(pddl(f"(:predicates (d0)) {rules}"))
    done = capped("trace", "d.pddl", "monday.pddl", "--walk", "1")
    assert done.returncode == 2
    assert "expand past the limit" in done.stderr


def test_a_write_that_is_cut_short_leaves_the_earlier_output(clinic):
    Path("out.pddl").write_text("earlier")
    done = capped("learn", "clinic.pddl", "runs", "-n", "1", "-o", "out.pddl", file_size=200)
    assert done.returncode == 2
    assert "File too large" in done.stderr
    assert Path("out.pddl").read_text() == "earlier"
