"""The manual's examples run as printed, and its links and names lead somewhere."""

import ast
import doctest
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import consam
from tests.support.broken_learners import MISTAKES, sound

ROOT = Path(__file__).parents[1]
README, MANUAL = ROOT / "README.md", sorted(ROOT.glob("docs/*.md"))
RESULTS = sorted(ROOT.glob("docs/results/*.md"))
PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def examples(text):
    return re.findall(r"(?ms)^```(console|python|toml)\n(.*?)^```", text)


def shell(command, folder):
    env = {**os.environ, "PATH": PATH}
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.run(["bash", "-ec", command], cwd=folder, env=env, **output)


def follow(text, folder):
    """A command with no output shown must succeed. `...` stands for any text."""
    for kind, block in examples(text):
        if kind == "toml":
            (folder / "case.toml").write_text(block)
            assert consam.conform(sound, cases=folder / "case.toml")
            continue
        if "lake_simulator" in block and not importlib.util.find_spec("gymnasium"):
            continue
        if kind == "python":
            (folder / "example.py").write_text(block)
            block = f"$ python {'-m pytest ' * ('def test_' in block)}example.py\n"
        for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block):
            done = shell(command, folder)
            transcript = f"$ {command}\n{done.stdout}"
            if shown:
                flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
                assert doctest.OutputChecker().check_output(shown, done.stdout, flags), transcript
                assert done.returncode < 2, transcript
            else:
                assert done.returncode == 0, transcript


@pytest.fixture(scope="module")
def after_the_readme(tmp_path_factory):
    """Its first example makes the files that the other pages use."""
    _, first = examples(README.read_text())[0]
    folder = tmp_path_factory.mktemp("readme")
    follow(f"```console\n{first}```", folder)
    return folder


@pytest.mark.parametrize(
    "page", [p for p in [README, *MANUAL] if examples(p.read_text())], ids=lambda p: p.stem
)
def test_the_examples_run_as_printed(page, after_the_readme, tmp_path):
    if page != README:
        shutil.copytree(after_the_readme, tmp_path, dirs_exist_ok=True)
    follow(page.read_text(), tmp_path)


@pytest.mark.parametrize("example", ["$ echo safe\nunsafe\n", "$ false\n"])
def test_a_wrong_example_is_noticed(example, tmp_path):
    command = example.splitlines()[0]
    with pytest.raises(AssertionError, match=re.escape(command)):
        follow(f"```console\n{example}```\n", tmp_path)


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in [README, *MANUAL, *RESULTS]:
        for target, heading in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", page.read_text()):
            file = page.parent / target
            assert file.exists(), f"{page.name}: {target}"
            titles = re.findall(r"(?m)^#+ (.*)", file.read_text().lower()) if heading else [""]
            assert heading in [re.sub("[,?]", "", title).replace(" ", "-") for title in titles]
    assert all(f"docs/{page.name}" in README.read_text() for page in MANUAL)
    index = (ROOT / "docs/results/README.md").read_text()
    assert all(f"({page.name})" in index for page in RESULTS if page.stem != "README")


@pytest.mark.parametrize("page", ["paper-to-code.md", "development.md"])
def test_the_maps_of_the_code_name_definitions(page):
    rows = re.findall(r"`([\w/]+\.py)`: (.*) \|", (ROOT / "docs" / page).read_text())
    assert len(rows) > 20
    for path, names in rows:
        file = ROOT / path if (ROOT / path).exists() else ROOT / "reference" / path
        nodes = ast.walk(ast.parse(file.read_text()))
        defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        assert set(names.split("`")[1::2]) <= defined, path


@pytest.mark.parametrize(("number", "last"), [(1, 16), (2, 16), (3, 21), (4, 19)])
def test_each_printed_line_of_an_algorithm_is_marked_once(number, last):
    """Lines 1 and 2 are its input and output."""
    source = (ROOT / f"reference/algorithms/algorithm_{number}.py").read_text()
    marked = sorted(int(line) for line in re.findall(r"# line (\d+)", source))
    assert marked == list(range(3, last + 1))


def test_each_departure_of_the_reference_is_an_erratum():
    sources = "".join(path.read_text() for path in ROOT.glob("reference/algorithms/*.py"))
    listed = re.findall(r"(?m)^\| `([\w-]+)`", (ROOT / "docs/errata.md").read_text())
    marked = set(re.findall(r"erratum ([a-z-]+)", sources))
    assert len(marked) == 5
    assert marked <= set(listed)


def test_the_counts_of_cases_and_broken_learners_are_current():
    text = (ROOT / "docs/conformance.md").read_text()
    assert f"There are {len(consam.conformance_cases())}," in text
    assert f"[{len(MISTAKES)} learners" in (ROOT / "docs/results/conformance.md").read_text()
    assert f" {len(MISTAKES)} broken" in README.read_text()
