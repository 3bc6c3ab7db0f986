"""The manual lists exactly the code that the kernel imports, with its size."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
IMPORTED = """
import sys
import consam.checkers.kernel.proof
for name, module in sys.modules.items():
    if name.startswith("consam.") and not module.__file__.endswith("__init__.py"):
        print(name.removeprefix("consam.").replace(".", "/"))
"""


def listed_rows():
    rows = re.findall(
        r"(?m)^\| `(\S+)/` \| (`.*`) \| ([\d,]+) \|", (ROOT / "docs/trust.md").read_text()
    )
    for folder, names, lines in rows:
        files = [
            f"{folder.removeprefix('consam/')}/{name}" for name in re.findall(r"`(\w+)`", names)
        ]
        yield files, int(lines.replace(",", ""))


def test_the_manual_lists_each_file_that_the_kernel_imports():
    imported = subprocess.check_output([sys.executable, "-c", IMPORTED], text=True).split()
    assert sorted(file for files, _ in listed_rows() for file in files) == sorted(imported)


def test_the_sizes_in_the_manual_are_right_to_a_tenth():
    for files, stated in listed_rows():
        lines = sum((ROOT / "consam" / f"{file}.py").read_text().count("\n") for file in files)
        assert abs(lines - stated) <= max(lines / 10, 10), files
