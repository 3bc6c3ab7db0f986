"""The same answers inside any program."""

import subprocess
import sys

import pytest

import consam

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
    assert (done.stdout, done.stderr) == ("safe\n", "")


@pytest.mark.parametrize(
    ("argv", "status", "said"),
    [(["--help"], 0, "usage"), (["verify", "clinic.pddl", "clinic.pddl"], 2, "WSL")],
)
def test_without_fork_and_resource_as_on_windows(clinic, argv, status, said):
    code = "import os, sys; sys.modules['resource'] = None; del os.fork, os.killpg, os.setsid\n"
    code += "from consam.cli import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", code, *argv], capture_output=True, text=True)
    assert done.returncode == status and said in done.stdout + done.stderr
    assert done.stderr.count("\n") <= 1


def test_a_notebook_shows_the_report(clinic):
    model = consam.learn("clinic.pddl", "runs", n=1)
    for result in (model, consam.verify(model, "clinic.pddl"), consam.check("clinic.pddl")):
        assert repr(result) == str(result)
