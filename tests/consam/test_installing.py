"""The wheel has one top-level name, and works beside a user's own modules."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]


def build(kind, source, folder):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", kind, "-d", folder],
        cwd=source,
        check=True,
    )
    (built,) = folder.iterdir()
    return built


def test_the_wheel_from_the_clone_and_from_the_sdist(tmp_path):
    sdist = build("sdist", ROOT, tmp_path / "sdist")
    (tmp_path / "source").mkdir()
    subprocess.run(["tar", "-xzf", sdist], cwd=tmp_path / "source", check=True)
    (source,) = (tmp_path / "source").iterdir()
    direct, second = (
        zipfile.ZipFile(build("wheel", s, tmp_path / n)) for s, n in ((ROOT, "a"), (source, "b"))
    )
    assert sorted(direct.namelist()) == sorted(second.namelist())
    assert {name.split("/")[0] for name in direct.namelist() if "dist-info" not in name} == {
        "consam"
    }
    site = tmp_path / "site"
    direct.extractall(site)
    for name in ("reference", "checkers", "proofs"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(1)")
    code = "import consam; consam.conformance_cases()"
    code += "; print(consam.__file__, consam.demo().learned.verdict)"
    env = {**os.environ, "PYTHONPATH": str(site)}
    home, verdict = subprocess.check_output(
        [sys.executable, "-c", code], cwd=tmp_path, env=env, text=True
    ).split()
    assert home.startswith(str(site))
    assert verdict == "safe"


def test_a_checkout_without_symbolic_links_builds_the_same_wheel(tmp_path):
    plain = tmp_path / "plain"
    shutil.copytree(ROOT, plain, symlinks=True, ignore=shutil.ignore_patterns(".*", "tests"))
    for link in [path for path in (plain / "consam").iterdir() if path.is_symlink()]:
        target = os.readlink(link)
        link.unlink()
        link.write_text(target)
    wheels = (build("wheel", source, tmp_path / n) for source, n in ((ROOT, "a"), (plain, "b")))
    linked, unlinked = (sorted(zipfile.ZipFile(wheel).namelist()) for wheel in wheels)
    assert linked == unlinked
    assert "consam/reference/model.py" in linked
