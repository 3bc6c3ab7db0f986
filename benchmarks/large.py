"""Time `verify`, `compare` and `check` on a large grounded domain, against Fast Downward's reader.

    python -m benchmarks.large DOMAIN

The model is a copy in which one action has lost an effect. The small size has the first tenth of
the actions. Each command runs as a process of its own, and the least processor time of three
runs counts.
"""

import argparse
import re
from pathlib import Path
from tempfile import TemporaryDirectory

from tabulate import tabulate

from benchmarks.costs import seconds_of_python
from consam.formats.text import read_text

READ = """import sys
from fast_downward.translate.pddl_parser import parsing_functions as parsing, pddl_file
from fast_downward.translate.options import set_options
set_options(sys.argv[1:])
for name in sys.argv[1:]:
    list(parsing.parse_domain_pddl(parsing.Context(), pddl_file.parse_pddl_file("domain", name)))
"""


def seconds(*args: str | Path) -> float:
    return min(seconds_of_python(*args) for _ in range(3))


def times(header: str, actions: list[str], folder: Path) -> dict[str, float]:
    """Write the domain and its faulty copy, and return the seconds of each command on them."""
    real = folder / "real.pddl"
    model = folder / "model.pddl"
    real.write_text(f"{header}{''.join(actions)})")
    faulty = re.sub(r"(:effect\s*\(and\s*)\([^()]*\)", r"\1", actions[0], count=1)
    model.write_text(f"{header}{faulty}{''.join(actions[1:])})")
    return {
        "Fast Downward reads both": seconds("-c", READ, model, real),
        "verify": seconds("-m", "consam", "verify", model, real),
        "compare": seconds("-m", "consam", "compare", model, real),
        "check": seconds("-m", "consam", "check", real),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("domain", metavar="DOMAIN", type=Path)
    text = read_text(parser.parse_args().domain).rstrip().removesuffix(")")
    header, *actions = re.split(r"(?=\(:action)", text)
    with TemporaryDirectory() as work:
        small, large = (
            times(header, a, Path(work)) for a in (actions[: len(actions) // 10], actions)
        )
    reader = large["Fast Downward reads both"]
    rows = [(name, s, s / reader, s / small[name]) for name, s in large.items()]
    print(
        tabulate(rows, ["", "seconds", "over the reader", "over a tenth"], "github", floatfmt=".2f")
    )


if __name__ == "__main__":
    main()
