"""The conformance suite, measured on a sound learner and on broken ones."""

import json
import re
import shlex
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import consam
from consam.checkers.assumptions.analysis import analyse_domain
from consam.checkers.conformance.examiner import Examiner
from consam.checkers.conformance.learners import Answer, Learner
from consam.checkers.conformance.levels import first_fault
from consam.checkers.conformance.storage import BUNDLED, format_case, read_case, read_cases
from consam.checkers.conformance.variants import used_types, with_types, without_offending_steps
from consam.formats.pddl_writer import format_domain
from consam.simulation.replay import replay_steps
from consam.system.deadline import Deadline
from tests.support import transcription
from tests.support.broken_learners import MISTAKES, sound
from tests.support.programs import CONSAM, HANG, eventually, running, script

OURS = shlex.join(CONSAM) + " learn {domain} {trajectories} -n {n} -k {k} {disjunctive} -o {output}"
CASES = read_cases([BUNDLED])
UNGUARDED = MISTAKES["no guard for an ambiguous antecedent"]
FROZEN = Path(__file__).parent / "stored" / "case-format-1.toml"


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_reference_learner_passes_every_named_case():
    report = consam.conform(sound)
    assert [result.status for result in report.results] == ["passed"] * len(CASES), str(report)


def test_each_case_tells_the_truth_about_its_real_domain():
    for case in CASES:
        needs, given = analyse_domain(case.real), case.settings
        within = (
            needs.guaranteed_with_clauses
            and needs.clauses <= given.clauses
            and needs.n <= given.n
            and needs.k <= given.k
        )
        within = within and given.disjunctive >= needs.disjunctive
        truthful = within and replay_steps(case.real, case.trajectories).exact
        assert truthful == (case.expect == "model"), case.name


@pytest.mark.parametrize("name", MISTAKES)
def test_a_named_case_catches_each_broken_learner(name):
    mistake = MISTAKES[name]
    (result,) = consam.conform(mistake.learn, only=mistake.case).results
    assert result.status == "failed"
    assert result.level == mistake.level
    assert "raised" not in result.detail


def test_a_model_that_forbids_everything_fails():
    def timid(domain, *_):
        return Path(domain).read_text().replace("(and)", "(or)", 1)

    assert consam.conform(timid, only="rule-3-add").results[0].level == "reproduces"


@pytest.mark.parametrize("dialect", ["sam", "amlgym"])
def test_a_command_passes(cli, dialect):
    only = "--only", "two-causes", "--only", "reject-empty-pos-ante", "--only", "universal-result"
    status, out, _ = cli("conform", "--learner", OURS, "--dialect", dialect, *only)
    assert status == 0
    assert "CONFORMS: 3 passed" in out


def test_a_learner_gets_no_bodies_and_each_problem_beside_its_trajectory():
    def spy(domain, trajectories, n, k):
        seen.extend([Path(domain).read_text(), *map(Path, trajectories)])
        beside.extend(Path(path).with_suffix(".pddl").exists() for path in trajectories)

    seen, beside = [], []
    consam.conform(spy, only="universal-antecedent")
    assert "when" not in seen[0]
    assert beside
    assert all(beside)


def test_a_strips_learner_can_pick_its_part():
    def strips(domain, trajectories, n, k):
        return consam.learn(domain, trajectories, n=0, k=0)

    assert consam.conform(strips, tags="strips", only="rule-*")
    assert not consam.conform(strips, only="rule-*")


@pytest.mark.parametrize(
    ("code", "trouble"),
    [
        ("os.kill(os.getpid(), 9)", "status -9"),
        ("sys.exit('no')", "rejected the data: no"),
        (HANG, "did not finish in 3 s"),
        ("while True: print('x' * 2**16)", "over 16 MiB"),
        ("sys.exit(0)", "wrote nothing"),
        ("open(sys.argv[1], 'w').write('(define'); sys.exit(0)", "its output:1"),
    ],
    ids=["crash", "rejection", "hang", "flood", "silence", "garbage"],
)
def test_a_misbehaving_learner_fails_that_case_alone(tmp_path, code, trouble):
    program = f"""
if sys.argv[1] == "child" or "rule-3-add" in open(sys.argv[2]).read():
    exec({code!r})
import consam
consam.learn(sys.argv[2], sys.argv[3:], n=0, k=0, output=sys.argv[1])
"""
    learner = script(tmp_path, program, "{output} {domain} {trajectories}")
    limit = 3 if code == HANG else 60
    bad, good = consam.conform(learner, only="rule-3-*", level="safe", timeout=limit).results
    assert bad.level == ("accepts" if "rejected" in trouble else "readable")
    assert good.status == "passed"
    assert trouble in bad.detail
    assert eventually(lambda: not running(tmp_path))


def test_a_model_that_depends_on_the_hash_seed_fails(tmp_path):
    program = """import consam
runs = sys.argv[2:] if os.environ["PYTHONHASHSEED"] == "0" else sys.argv[2:3]
print(consam.learn(sys.argv[1], runs, n=0, k=0).pddl)"""
    learner = script(tmp_path, program, "{domain} {trajectories}")
    (result,) = consam.conform(learner, only="rule-3-add").results
    assert result.level == "deterministic"
    assert "PYTHONHASHSEED=1" in result.detail


def test_known_failures_pass_and_complain_when_stale():
    Path("known").write_text(f"# to mend\n{UNGUARDED.case}  # the guard\n")
    options = {"only": UNGUARDED.case, "known_failures": "known"}
    assert consam.conform(UNGUARDED.learn, **options).verdict == "conforms"
    stale = consam.conform(sound, **options)
    assert stale.verdict == "refuted"
    assert stale.results[0].status == "stale"


def test_json_and_junit_reports(cli, tmp_path):
    learner = script(tmp_path, "sys.exit('\\x01<oops> & so on')")
    only = "--only", "toggle", "--only", "reject-empty-pos-ante", "--only", "two-causes"
    status, out, _ = cli("conform", "--learner", learner, *only, "--junit", "r.xml", "--json")
    statuses = [case["status"] for case in json.loads(out)["cases"]]
    assert status == 1
    assert statuses == ["failed", "failed", "skipped"]
    suite = ElementTree.parse("r.xml").getroot()
    assert [suite.get(key) for key in ("tests", "failures", "skipped")] == ["3", "2", "1"]
    assert "<oops> & so on" in suite.find("*/failure").text


def test_the_reference_learner_passes_random_cases():
    report = consam.conform(sound, tags="random", random=12, seed=7)
    assert [result.status for result in report.results] == ["passed"] * 12


def test_a_random_failure_is_shrunk_and_saved():
    options = {"tags": "random", "skip_tags": "universal", "level": "safe"}
    (saved, *_) = consam.conform(UNGUARDED.learn, **options, random=6, seed=1).saved
    case = read_case(Path(saved.file))
    assert saved.minimal
    assert sum(len(run.steps) for run in case.trajectories) <= 4
    assert len(case.real.actions) == 1
    assert not consam.conform(UNGUARDED.learn, cases=saved.file)
    assert consam.conform(sound, cases=saved.file)


def test_a_saved_case_holds_the_command_that_reruns_it(cli):
    options = "--tag", "random", "--random", "1", "--save", "my failures", "--json"
    (saved,) = json.loads(cli("conform", "--learner", "true {output}", *options)[1])["saved"]
    assert json.dumps(saved["rerun"]) in Path(saved["file"]).read_text()
    status, out, _ = cli(*shlex.split(saved["rerun"])[1:])
    assert status == 1
    assert "1 failed" in out


def test_exported_cases_are_the_same_cases_and_plain_files(cli):
    assert cli("conform", "--export", "out")[0] == 0
    assert list(map(format_case, read_cases(["out"]))) == list(map(format_case, CASES))
    folder = "out/universal-result"
    learned = consam.learn(f"{folder}/domain.pddl", folder, n=0, universal={"switch": ["room"]})
    consam.assert_equivalent(learned, "out/universal-result/expected.pddl")


def test_a_case_of_format_1_opens_whole():
    case = read_case(FROZEN)
    assert case.point == "Kept as it is."
    assert case.tags == ("mine",)
    assert case.expect == "model"
    assert case.settings.n == 2
    assert case.settings.k == 1
    assert case.settings.disjunctive is True
    assert [(len(run.objects), len(run.steps)) for run in case.trajectories] == [(2, 1)]
    assert consam.conform(sound, cases=FROZEN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 5", "not 5"),
        ("format = 1", "format = 1\nclauses = 2", "needs format = 2"),
        ("point", "piont", "did you mean 'point'"),
        ("n = 2", "n = ", r"bad\.toml:5: not TOML"),
        ("(:state (lit a))", "(:state (lot a))", r"bad\.toml:22: unknown predicate 'lot'"),
    ],
)
def test_a_bad_case_is_refused(old, new, message):
    Path("bad.toml").write_text(FROZEN.read_text().replace(old, new))
    with pytest.raises(consam.InputError, match=message):
        consam.conform(sound, cases="bad.toml")


@pytest.mark.parametrize(
    ("argv", "message"),
    [
        (["--learner", "no-such-program"], "cannot find the program"),
        (["--learner", "true {trajectory}"], "did you mean 'trajectories'"),
        (["--learner", "true", "--tag", "stirps"], "did you mean 'strips'"),
        (["--learner", "true", "--cases", ".", "--junit", "mine.toml"], "overwrite an input"),
        ([], "give --learner"),
    ],
)
def test_bad_usage_exits_2(cli, argv, message):
    Path("mine.toml").write_text(FROZEN.read_text())
    status, _, err = cli("conform", *argv)
    assert status == 2
    assert message in err


def test_a_report_never_replaces_a_case_that_came_from_an_iterator():
    Path("mine.toml").write_text(FROZEN.read_text())
    with pytest.raises(consam.InputError, match="overwrite an input"):
        consam.conform(sound, cases=Path().glob("*.toml"), junit="mine.toml")


def test_a_case_of_format_2_opens_whole():
    path = FROZEN.with_name("case-format-2.toml")
    case = read_case(path)
    assert case.point == "Kept as it is."
    assert case.settings.clauses == 2
    assert len(case.trajectories) == 2
    assert consam.conform(sound, cases=path)


def test_typed_cases_have_types_and_parameters_and_the_same_point():
    for case in map(with_types, CASES):
        signature = case.real.signature
        assert all(signature.actions.values()), case.name
        assert "object" not in used_types(case), case.name
    assert consam.conform(sound, typed=True, tags="strips")
    for mistake in (m for m in MISTAKES.values() if m.level != "permissive"):
        case = with_types(next(case for case in CASES if case.name == mistake.case))
        assert Examiner(Learner.of(mistake.learn), mistake.level).examine(case).status == "failed"


def test_a_tag_with_a_plus_asks_for_both():
    both = consam.conformance_cases(tags="strips+lifted")
    assert both
    assert all({"strips", "lifted"} <= set(case.tags) for case in both)


def test_an_isolated_learner_finds_its_files_and_spares_the_users():
    Path("tmp").mkdir()
    Path("tmp/mine").touch()
    Path("learner.py").write_text(
        "import consam, os, shutil, sys\nshutil.rmtree('tmp', True); os.mkdir('tmp')\n"
        "print(consam.learn(sys.argv[1], sys.argv[2:], n=0, k=0).pddl)"
    )
    command = shlex.quote(sys.executable) + " learner.py {domain} {trajectories}"
    assert consam.conform(command, only="rule-3-*", level="safe", isolate=True)
    assert Path("tmp/mine").exists()
    consam.conform(command, only="rule-3-add", level="safe")
    assert not Path("tmp/mine").exists()


def test_a_crash_is_no_rejection():
    (result,) = consam.conform("false {domain}", only="reject-two-outcomes").results
    assert result.level == "rejects"
    assert "a crash is no rejection" in result.detail
    assert all(
        without_offending_steps(case)[0].steps for case in CASES if case.expect == "rejection"
    )


def test_a_kept_failure_has_all_that_is_needed_to_debug_it(cli, tmp_path):
    code = "print('thinking'); print(open(sys.argv[1]).read(), file=open(sys.argv[2], 'w'))"
    learner, only = (
        script(tmp_path, code, "{domain} {output}"),
        ("--only", "rule-3-add", "--only", "two-causes"),
    )
    status, out, _ = cli("conform", "--learner", learner, *only, "--keep", "kept")
    assert status == 1
    assert all(text in out for text in ("step 1 of run 1", "state ", "fix ", "no {disjunctive}"))
    assert re.search(r"reproduces +0 +1", out)
    kept = {
        str(path.relative_to("kept/rule-3-add")): path
        for path in Path("kept/rule-3-add").rglob("*.*")
    }
    assert {"input/domain.pddl", "learned.pddl", "witness.plan", "expected.pddl"} <= set(kept)
    assert kept["stdout.txt"].read_text() == "thinking\n"
    rerun = re.search(r"consam (conform .*)", kept["report.txt"].read_text())[1]
    assert "1 failed" in cli(*shlex.split(rerun))[1]


def test_the_fix_for_an_action_that_no_step_shows_is_to_leave_it_out():
    (case,) = (case for case in CASES if case.name == "unobserved-action")
    guess = replace(case.real, actions={**case.real.actions, **case.expected.actions})
    fault = first_fault(case, Answer(format_domain(guess)), "justified", Deadline(60))
    assert fault.level == "justified"
    assert "fix      leave out close" in fault.detail


def test_a_case_of_format_3_opens_whole():
    path = FROZEN.with_name("case-format-3.toml")
    case = read_case(path)
    assert case.point == "Kept as it is."
    assert case.settings.universal
    assert consam.conform(sound, cases=path)


@pytest.mark.parametrize("typed", [False, True])
def test_an_independent_transcription_passes_the_papers_cases(typed):
    report = consam.conform(transcription.learn, tags="paper", typed=typed)
    assert len(report.results) >= 30, str(report)
    assert report, str(report)
    assert {result.status for result in report.results} == {"passed"}
