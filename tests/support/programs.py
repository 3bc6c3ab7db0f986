"""Small outside programs for tests, and what they leave behind."""

import shlex
import sys
import time
from contextlib import suppress

import psutil

CONSAM = [sys.executable, "-m", "consam"]


def script(folder, code, arguments=""):
    """The command that runs this Python code. Its path shows in the list of processes."""
    path = folder / "the program.py"
    path.write_text(f"import os, subprocess, sys, time\n{code}\n")
    return f"{shlex.join([sys.executable, str(path)])} {arguments}"


HANG = """
if sys.argv[1:] != ["child"]:
    subprocess.Popen([sys.executable, sys.argv[0], "child"], start_new_session=True)
time.sleep(300)
"""
"""It hangs, and so does a child that leaves the process group."""


def running(folder):
    """The processes of the script in this folder."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            found += [process] * (str(folder / "the program.py") in process.cmdline())
    return found


def eventually(condition, seconds=30):
    end = time.monotonic() + seconds
    while not condition() and time.monotonic() < end:
        time.sleep(0.05)
    return bool(condition())
