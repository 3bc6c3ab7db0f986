"""Time limits, signals, child processes and broken streams. No test here measures speed."""

import json
import os
import shlex
import signal
import subprocess
import threading
import time
from functools import partial
from itertools import combinations
from pathlib import Path

import psutil
import pytest

import consam
from consam.system.deadline import Deadline
from consam.system.timeouts import MEMORY, TIME, call_with_timeout, run_with_timeout, side_by_side
from tests.support import action
from tests.support.programs import CONSAM, HANG, eventually, running, script


def pigeons(count):
    """A precondition that no state meets, which Z3 takes ages to see."""
    birds, holes = range(count + 1), range(count)
    atoms = [[f"(in{b}-{h})" for h in holes] for b in birds]
    parts = [f"(or {' '.join(row)})" for row in atoms]
    parts += [f"(not (and {a[h]} {b[h]}))" for a, b in combinations(atoms, 2) for h in holes]
    declared = f"(:predicates (p) {' '.join(' '.join(row) for row in atoms)})"
    return action("(p)", f"(and {' '.join(parts)})", "", declared), action(
        "(and)", "(and)", "", declared
    )


def answer_and_hang():
    yield "so far"
    time.sleep(3600)


def test_work_that_never_looks_at_the_clock_is_stopped_with_its_answer_so_far():
    call_with_timeout(
        partial(pigeons, 1), Deadline(60), None
    )  # the next worker has loaded this module
    assert run_with_timeout(answer_and_hang, Deadline(0.3), None, grace=0) == ("so far", TIME)


def note_and_hang(path):
    Path(path).write_text(str(os.getpid()))
    time.sleep(3600)


def hang_inside(path):
    threading.Thread(
        target=call_with_timeout, args=(partial(note_and_hang, path), Deadline(3600), None)
    ).start()
    eventually(lambda: path.exists() and path.read_text())
    os.kill(os.getpid(), signal.SIGSTOP)


def test_work_inside_work_is_stopped_too(tmp_path):
    with side_by_side(1) as pool:
        note = tmp_path / "pid"
        pool.submit(call_with_timeout, partial(hang_inside, note), Deadline(3600), None)
        assert eventually(lambda: note.exists() and note.read_text())
        inner = psutil.Process(int(note.read_text()))
    assert eventually(lambda: not inner.is_running() or inner.status() == psutil.STATUS_ZOMBIE)


@pytest.mark.parametrize(
    "death", [partial(bytearray, 2**60), partial(os._exit, 101), partial(signal.raise_signal, 9)]
)
def test_work_that_exhausts_the_memory_is_survived(death):
    assert call_with_timeout(death, Deadline(60), None) == (None, MEMORY)


def test_another_death_is_a_bug_and_no_verdict():
    with pytest.raises(RuntimeError, match="status 5"):
        call_with_timeout(partial(os._exit, 5), Deadline(60), None)


def test_z3_out_of_time_is_undecided_and_never_safe():
    assert consam.verify(*pigeons(14), timeout=1).verdict == "undecided"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_a_z3_call(tmp_path, number):
    for name, text in zip("mr", pigeons(14), strict=True):
        (tmp_path / name).write_text(text)
    process = psutil.Popen(
        [*CONSAM, "verify", "m", "r", "--timeout", "3600"],
        cwd=tmp_path,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    )
    assert eventually(lambda: any(child.cpu_times().user > 0.3 for child in process.children()))
    children = process.children()
    process.send_signal(number)
    assert process.wait(30) == 128 + number
    assert not any(child.is_running() for child in children)


@pytest.mark.parametrize(
    ("command", "number"),
    [
        ("plan", signal.SIGKILL),
        ("conform", signal.SIGKILL),
        ("evaluate", signal.SIGKILL),
        ("evaluate", signal.SIGTERM),
    ],
)
def test_no_child_outlives_us(clinic, command, number):
    Path("ward").mkdir()
    for name, source in (("domain", "clinic"), ("a", "monday"), ("b", "monday")):
        Path(f"ward/{name}.pddl").write_text(Path(f"{source}.pddl").read_text())
    planner = "--planner", script(clinic, HANG, "{domain} {problem} {plan}")
    argv = {
        "plan": ["clinic.pddl", "monday.pddl", *planner],
        "conform": ["--only", "toggle", "--learner", script(clinic, HANG)],
        "evaluate": ["ward", "--folds", "2", "-j", "1", *planner],
    }
    process = subprocess.Popen([*CONSAM, command, *argv[command]])
    assert eventually(lambda: len(running(clinic)) == 2)
    process.send_signal(number)
    process.wait(30)
    assert eventually(lambda: not running(clinic))


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("{} verify clinic.pddl clinic.pddl --json > /dev/full", 2),
        ("{} verify clinic.pddl clinic.pddl 2>&-", 0),
        ("{} verify clinic.pddl clinic.pddl >&-", 0),
        ("{} verify clinic.pddl missing.pddl 2> /dev/full", 2),
        ("{} plan clinic.pddl monday.pddl --memory 0", 2),
        ("ulimit -v 40000; {} verify clinic.pddl clinic.pddl", 3),
        ("ulimit -v 2000000; {} plan clinic.pddl monday.pddl", 0),
    ],
)
def test_status_1_only_ever_means_refuted(clinic, line, status):
    done = subprocess.run(
        ["bash", "-c", line.format(shlex.join(CONSAM))], capture_output=True, text=True
    )
    assert done.returncode == status
    assert "Traceback" not in done.stderr


def test_writing_to_standard_output_adds_to_a_log(clinic):
    Path("log").write_text("earlier\n")
    line = f"{shlex.join(CONSAM)} trace clinic.pddl monday.pddl --walk 1 -o /dev/stdout >> log"
    subprocess.run(["bash", "-c", line], check=True)
    assert Path("log").read_text().startswith("earlier\n((:init")


def test_large_signatures_cost_nothing_where_the_action_ignores_them(cli):
    constants, places = (
        " ".join(f"{prefix}{i}" for i in range(n)) for prefix, n in (("c", 30), ("?x", 7))
    )
    chain = " ".join(f"t{i + 1} - t{i}" for i in range(1000))
    declared = f"(:types {chain}) (:constants {constants}) (:predicates (p) (wide {places}))"
    files = (action("(and)", precondition, "", declared) for precondition in ("(and)", "(p)"))
    assert json.loads(cli("verify", *files, "--json")[1])["verdict"] == "unsafe"
