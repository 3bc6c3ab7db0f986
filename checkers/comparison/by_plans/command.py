"""`consam compare --model-problem`: read two tasks, pair their actions, and judge their plans."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from consam.checkers.certificates import scripts
from consam.checkers.certificates.files import BEFORE_CERTIFYING, certifying, remove_certificates
from consam.checkers.comparison.by_plans.action_pairing import pair_actions
from consam.checkers.comparison.by_plans.deciding import deciding
from consam.checkers.comparison.by_plans.given import read_joint_invariants
from consam.checkers.comparison.by_plans.joint_vocabulary import JointVocabulary, Task
from consam.checkers.comparison.by_plans.product import ActionMapping, product
from consam.checkers.comparison.by_plans.report import DirectionReport, PlanComparison
from consam.checkers.comparison.by_plans.witness_files import Readings, witness_files
from consam.checkers.comparison.command import Request
from consam.checkers.comparison.search.fixed_mapping import (
    FixedMapping,
    format_mapping,
    lines_of,
    read_mapping,
)
from consam.checkers.kernel.proof import Proof
from consam.checkers.kernel.queries import is_trivial
from consam.checkers.kernel.theorem import Method
from consam.checkers.pairing.renaming import Renaming
from consam.checkers.reachability.dead_start import dead_start
from consam.checkers.safety.witness_files import Files
from consam.checkers.smt.solver import Answer
from consam.formats.invariants import Invariant, formulas_of
from consam.formats.output import check_folders, check_outputs, write_file, write_into
from consam.formats.pddl_reader import read_files
from consam.formats.text import Source, load
from consam.reference.errors import InputError
from consam.system.deadline import Deadline
from consam.system.timeouts import run_with_timeout

_FOR_PAIRING = 0.1
"""The share of the time for choosing between orders of parameters."""


@dataclass(frozen=True)
class _Findings:
    """Holds all that is known so far. A caller that runs out of time keeps the last it got."""

    report: PlanComparison
    mapping: str | None = None
    counterexamples: Files = field(default_factory=dict)
    certificates: Files = field(default_factory=dict)


def compare_by_plans(request: Request, deadline: Deadline) -> PlanComparison:
    """Compare the tasks in a worker process, and write the files of its last findings."""
    check_outputs([request.save_mapping], request.inputs)
    check_folders(request.counterexample, request.certificate)
    remove_certificates(request.certificate, request.inputs)

    nothing = _Findings(PlanComparison())
    findings, stopped = run_with_timeout(partial(_comparing, request, deadline), deadline, nothing)

    write_into(request.counterexample, findings.counterexamples, request.inputs)
    write_into(request.certificate, findings.certificates, request.inputs)
    if request.save_mapping is not None and findings.mapping is not None:
        write_file(request.save_mapping, findings.mapping, request.inputs)
    return replace(findings.report, stopped=stopped)


def _comparing(request: Request, deadline: Deadline) -> Iterator[_Findings]:
    """Yield ever fuller findings: on the model's plans, then on the other's, then from cvc5."""
    readings = {
        "model": _read(request.model, request.model_problem),
        "other": _read(request.other, request.problem),
    }
    model, other = (Task(side, d.domain, p.problem) for side, (d, p) in readings.items())
    signatures = model.domain.signature, other.domain.signature
    words = JointVocabulary(model, other)
    fixed = FixedMapping()
    if request.mapping is not None:
        fixed = read_mapping(load(request.mapping), *signatures, by_plans=True)
    given: list[Invariant] = []
    if request.given is not None:
        given = read_joint_invariants(request.given, words, readings["other"][1].faults.file)

    for_z3 = deadline if request.certificate is None else deadline.share(BEFORE_CERTIFYING)
    mapping = pair_actions(model, other, fixed, for_z3.share(_FOR_PAIRING))
    report = _unjudged(model, other, mapping, fixed)
    findings = _Findings(report, format_mapping(Renaming(actions=mapping), *signatures))
    yield findings

    proofs = []
    for leader, follower in ((model, other), (other, model)):
        both = product(words, leader, follower, mapping)
        proofs.append(Proof(both.claim))
        share = for_z3.half() if leader is model else for_z3
        latest = findings
        for direction in deciding(both, proofs[-1], words, formulas_of(given), share):
            wanted = readings if request.counterexample is not None else None
            latest = _with_direction(findings, direction, given, wanted)
            yield latest
        findings = latest

    if request.certificate is not None:
        for results, certificates in certifying(_queries(*proofs), deadline):
            report = replace(findings.report, certificates=results)
            yield replace(findings, report=report, certificates=certificates)


def _read(domain: Source, problem: Source | None) -> Readings:
    reading, task = read_files([domain], problem).task
    if reading.domain.signature.numeric:
        cause = "numeric tasks cannot be compared by their plans; leave out --model-problem"
        raise InputError(cause, reading.faults.file)
    return reading, task


def _unjudged(
    model: Task, other: Task, mapping: ActionMapping, fixed: FixedMapping
) -> PlanComparison:
    """Begin the report with what is known before any plan is looked at."""
    lines = lines_of(Renaming(actions=mapping), model.domain.signature, other.domain.signature)
    partners = {partner.name for partner in mapping.values()}
    unpaired = []
    for task, paired in ((model, mapping.keys()), (other, partners)):
        lone = [name for name in task.domain.actions if name not in paired]
        if lone:
            unpaired.append(f"Only the {task.side} has these actions: {' '.join(lone)}")
    for task, other_task in ((model, other), (other, model)):
        own = sorted(task.problem.objects.keys() - other_task.problem.objects.keys())
        if own:
            unpaired.append(f"Only the {task.side} has these objects: {' '.join(own)}")
    remarks = [
        dead_start(model.domain, model.problem, "model"),
        dead_start(other.domain, other.problem, "other domain"),
    ]
    if any(pairs for kind, pairs in fixed.names.items() if kind != "action"):
        remarks.append("Only the actions of the mapping are used. Objects are matched by name.")
    return PlanComparison(
        mapping=tuple(line for line in lines if line.model != line.other),
        unpaired=tuple(unpaired),
        remarks=tuple(filter(None, remarks)),
    )


def _with_direction(
    findings: _Findings,
    direction: DirectionReport,
    given: Sequence[Invariant],
    readings: dict[str, Readings] | None,
) -> _Findings:
    """Add the verdict on one direction, with its files if there are `readings` for them."""
    report, files = findings.report, findings.counterexamples
    remarks = list(report.remarks)
    if direction.difference is not None and readings is not None:
        sides = [(side, readings[side]) for side in (direction.leader, direction.follower)]
        new_files, why_not = witness_files(direction.difference, *sides)
        files = files | new_files
        remarks.append(why_not)
    if direction.verdict == "undecided" and direction.search.theorem is not None:
        unproved = [g for g in given if g.formula not in direction.search.theorem.invariants]
        remarks += [
            f"The invariant at {one.location} was not proved, so not used." for one in unproved
        ]
    report = replace(report, remarks=tuple(dict.fromkeys(filter(None, remarks))))
    if direction.leader == "model":
        return replace(findings, report=replace(report, forward=direction), counterexamples=files)
    return replace(findings, report=replace(report, backward=direction), counterexamples=files)


def _queries(forward: Proof, backward: Proof) -> Iterator[scripts.Script]:
    """Yield the queries of each complete proof, under the name of the side that leads in it."""
    for leader, follower, proof in (("model", "other", forward), ("other", "model", backward)):
        theorem = proof.theorem()
        if theorem is None or not theorem.is_complete:
            continue
        about = f"the {follower}'s task, run beside the {leader}'s"
        proved = theorem.proved_by(Method.ALL_STATES)
        asked = {one: Answer.UNSAT for one in proved if not is_trivial(proof.pair, one)}
        for script in (
            *scripts.for_all_states(proof, asked, about),
            *scripts.for_invariants(proof, about),
        ):
            yield script._replace(name=f"{leader}.{script.name}")
