"""This file seeds Hypothesis, and holds the fixtures that all tests share."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.generate, Phase.shrink],
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("quick", settings.get_profile("seeded"), phases=[Phase.generate])
settings.load_profile(os.environ.get("CONSAM_PROFILE", "seeded"))


@pytest.fixture(scope="session")
def data():
    """The folder of outside data, which is no part of the project."""
    if "CONSAM_DATA" not in os.environ:
        pytest.skip("no outside data; set CONSAM_DATA to its folder")
    return Path(os.environ["CONSAM_DATA"]).resolve(strict=True)


@pytest.fixture
def cli(capfd):
    """Run the command line in this process, and give the status, stdout and stderr."""
    from consam.cli import main

    def run(*argv):
        capfd.readouterr()
        try:
            status = main([str(arg) for arg in argv])
        except SystemExit as exit_:
            status = exit_.code
        out, err = capfd.readouterr()
        assert "this is a bug" not in err
        assert "Traceback" not in err
        return status, out, err

    return run


@pytest.fixture
def patch(monkeypatch):
    """`monkeypatch.setattr`, with workers that are forked afresh, and so see the change."""
    from consam.system import workers

    def change(*args):
        monkeypatch.setattr(*args)
        workers.stop_idle_workers()

    monkeypatch.setattr(workers, "_can_fork", lambda: True)
    yield change
    workers.stop_idle_workers()


@pytest.fixture
def clinic(tmp_path, monkeypatch):
    """A working folder with the example files, and eight walks under runs/."""
    import consam
    from consam._api.demo import EXAMPLES

    monkeypatch.chdir(tmp_path)
    for file in EXAMPLES.glob("*.pddl"):
        Path(file.name).write_bytes(file.read_bytes())
    for seed in range(8):
        output = f"runs/{seed}.trajectory"
        consam.trace("clinic.pddl", "monday.pddl", walk=20, seed=seed, output=output)
        Path(f"runs/{seed}.pddl").write_bytes(Path("monday.pddl").read_bytes())
    return tmp_path
