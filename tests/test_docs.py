"""The manual's examples run as printed, and its links and names lead somewhere."""

import doctest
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
        if kind == "python":
            (folder / "example.py").write_text(block)
            block = f"$ python {'-m pytest ' * ('def test_' in block)}example.py\n"
        for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block):
            done, flags = shell(command, folder), doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            matches = doctest.OutputChecker().check_output(shown, done.stdout, flags)
            fine = matches and done.returncode < 2 if shown else done.returncode == 0
            assert fine, f"$ {command}\n{done.stdout}"


@pytest.fixture(scope="module")
def after_the_readme(tmp_path_factory):
    follow(README.read_text(), folder := tmp_path_factory.mktemp("readme"))
    return folder


@pytest.mark.parametrize(
    "page", [p for p in MANUAL if examples(p.read_text())], ids=lambda p: p.stem
)
def test_the_examples_run_as_printed(page, after_the_readme, tmp_path):
    follow(page.read_text(), shutil.copytree(after_the_readme, tmp_path / "work"))


@pytest.mark.parametrize("example", ["$ echo safe\nunsafe\n", "$ false\n"])
def test_a_wrong_example_is_noticed(example, tmp_path):
    with pytest.raises(AssertionError):
        follow(f"```console\n{example}```\n", tmp_path)


def test_links_lead_somewhere_and_the_readme_lists_every_page():
    for page in [README, *MANUAL]:
        for target, heading in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
            file = page.parent / target
            assert file.exists(), f"{page.name}: {target}"
            titles = re.findall(r"(?m)^#+ (.*)", file.read_text().lower()) if heading else [""]
            assert heading in [title.replace(",", "").replace(" ", "-") for title in titles]
    assert all(f"docs/{page.name}" in README.read_text() for page in MANUAL)


def test_the_map_of_the_paper_names_real_code():
    rows = re.findall(r"`([\w/]+\.py)`: (.*) \|", (ROOT / "docs/paper-to-code.md").read_text())
    assert rows
    for path, names in rows:
        file = ROOT / path if (ROOT / path).exists() else ROOT / "reference" / path
        assert [name for name in names.split("`")[1::2] if name not in file.read_text()] == []


def test_the_counts_of_cases_and_broken_learners_are_current():
    text = (ROOT / "docs/conformance.md").read_text()
    assert f"There are {len(consam.conformance_cases())}," in text
    assert f"[{len(MISTAKES)} learners" in text and f" {len(MISTAKES)} broken" in README.read_text()
