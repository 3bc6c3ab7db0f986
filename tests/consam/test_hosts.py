"""The same answers inside any program."""

import shutil
import subprocess
import sys

import pytest

import consam
from consam.formats.output import stem
from consam.planning import planners
from consam.system import process_group, workers
from consam.system.deadline import Deadline
from consam.system.processes import Finished
from tests.support import action, read_task

SAFE = 'consam.verify("clinic.pddl", "clinic.pddl").verdict'
HOSTS = {
    "threads, which are never forked": f"""
from concurrent.futures import ThreadPoolExecutor
os.register_at_fork(before=lambda: os._exit(9))
print(*set(ThreadPoolExecutor(3).map(lambda _: {SAFE}, range(12))))""",
    "its own Z3": f"""
import threading, z3
def solve():
    while not done:
        z3.Solver(ctx=z3.Context()).check()
done = False
threading.Thread(target=solve).start()
print(*{{{SAFE} for _ in range(10)}})
done = True""",
    "SIGCHLD ignored": f"signal.signal(signal.SIGCHLD, signal.SIG_IGN); print({SAFE})",
    "SIGCHLD reaped": f"""
def reap(*_):
    with contextlib.suppress(OSError):
        while os.waitpid(-1, os.WNOHANG)[0]: pass
signal.signal(signal.SIGCHLD, reap)
os.mkfifo("never.pddl")
assert consam.verify("never.pddl", "clinic.pddl", timeout=0.3).verdict == "undecided"
print({SAFE})""",
    "another working directory": f"""
{SAFE}
os.rename("clinic.pddl", "runs/clinic.pddl"); os.chdir("runs"); print({SAFE})""",
}


@pytest.mark.parametrize("host", HOSTS)
def test_a_script_with_no_main_guard(clinic, host):
    (clinic / "host.py").write_text(f"import consam, contextlib, os, signal\n{HOSTS[host]}")
    done = subprocess.run([sys.executable, "host.py"], capture_output=True, text=True)
    assert done.stdout == "safe\n"
    assert done.stderr == ""


@pytest.mark.parametrize(
    ("argv", "status", "said"),
    [(["--help"], 0, "usage"), (["verify", "clinic.pddl", "clinic.pddl"], 2, "WSL")],
)
def test_without_fork_and_resource_as_on_windows(clinic, argv, status, said):
    code = "import os, sys; sys.modules['resource'] = None; del os.fork, os.killpg, os.setsid\n"
    code += "from consam.cli import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", code, *argv], capture_output=True, text=True)
    assert done.returncode == status
    assert said in done.stdout + done.stderr
    assert done.stderr.count("\n") <= 1


def test_a_notebook_shows_the_report(clinic):
    model = consam.learn("clinic.pddl", "runs", n=1)
    for result in (model, consam.verify(model, "clinic.pddl"), consam.check("clinic.pddl")):
        assert repr(result) == str(result)


PLAIN = action("(p)")
GOAL = "(define (problem x) (:domain d) (:init) (:goal (p)))"


def test_a_long_name_gets_a_short_file(tmp_path):
    model = PLAIN.replace("(:action a", f"(:action {'病' * 40}")
    assert consam.verify(model, model, certificate=tmp_path).safe
    assert any(tmp_path.glob("*.smt2"))
    assert len({stem("病" * 40 + end) for end in "ab"}) == 2


def test_the_planner_takes_reserved_words_and_a_safe_path(monkeypatch):
    monkeypatch.setenv("PYTHONSAFEPATH", "1")
    model = action("(increase)", "(and)", "?n - number", "(:types number) (:predicates (increase))")
    problem = "(define (problem x) (:domain d) (:objects n - number) (:init) (:goal (increase)))"
    assert consam.plan(model, problem).plan == ["(a n)"]


def test_too_little_memory_for_the_planner_to_start(monkeypatch):
    monkeypatch.setattr(planners, "run", lambda *_, **__: Finished("exited", 127, "", "libc"))
    task = read_task(consam.Text(PLAIN), consam.Text(GOAL))
    statuses = [planners.Planner(None, m).solve(*task, Deadline(9)).status for m in (16, 4096)]
    assert statuses == ["out of memory", "failed"]


def test_a_process_whose_environment_cannot_be_read(monkeypatch):
    def unreadable(_):
        raise SystemError

    monkeypatch.setattr("psutil.Process.environ", unreadable)
    assert list(process_group._marked("any")) == []


def test_a_worker_whose_folder_was_cleaned_away_is_replaced():
    assert consam.plan(PLAIN, GOAL)
    for worker in workers._idle:
        shutil.rmtree(worker.group.scratch)
    assert consam.plan(PLAIN, GOAL)


def test_a_program_with_closed_streams_reads_a_descriptor_with_no_proc(tmp_path):
    code = f"""import os, consam
reading, writing = os.pipe()
os.write(writing, {PLAIN.encode()!r})
for descriptor in (writing, 0, 1, 2):
    os.close(descriptor)
os._exit(0 if consam.verify(f"/dev/fd/{{reading}}", {PLAIN!r}).safe else 5)"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_braces_in_a_folder_or_doubled_in_a_command_stay_text(tmp_path, monkeypatch):
    folder = tmp_path / "{domain}" / "in"
    folder.mkdir(parents=True)
    (folder.parent / "say.py").write_text("import sys; sys.exit(1 if sys.argv[1] == '{x}' else 9)")
    monkeypatch.chdir(folder)
    command = f"{sys.executable} ../say.py {{{{x}}}} {{domain}}"
    (result,) = consam.conform(command, only="rule-3-add", isolate=True).results
    assert result.level == "accepts"
