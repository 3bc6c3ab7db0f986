"""Run counterexamples to the grounded algorithm as printed, and show the gaps in its proof."""

from collections.abc import Callable
from functools import partial

from consam.checkers.assumptions.analysis import analyse_domain
from consam.formats.pddl_reader import read_domain
from consam.formats.text import Text
from consam.proofs.claims.code import is_safe
from consam.proofs.claims.safety import equation_1
from consam.proofs.support.claim import Claim
from consam.proofs.support.mutants import WITHOUT_LINE_13
from consam.proofs.support.small_data_sets import on_two_fluents
from consam.proofs.support.solvers import refuted
from consam.proofs.support.source_proofs import installed, is_lost, source_claim
from consam.proofs.support.truth_tables import TableLearner, reference_learner, variant
from consam.reference.model import Call, Domain
from consam.reference.semantics import World


def as_printed() -> TableLearner:
    """Return Algorithms 1 and 2 without the check that the paper lacks."""
    return variant({"require_antecedents(known)": "pass"})


def real_action(effects: str, fluents: str) -> Domain:
    """Return a domain whose one action has these effects. Each letter is a fluent."""
    predicates = " ".join(f"({fluent})" for fluent in fluents)
    body = f"(:predicates {predicates}) (:action a :effect (and {effects}))"
    return read_domain(Text(f"(define (domain erratum) {body})"))


def experiment(
    effects: str, fluents: str, seen: list[str], probe: str
) -> Callable[[TableLearner, int], str]:
    """Return a test of what a learner does at `probe`, after steps from the states `seen`.

    A state is written as the letters of its true fluents.
    """
    real = real_action(effects, fluents)
    world = World(real.signature, {})
    atoms = {atom.predicate: atom for atom in world.atoms()}

    def step(true: str) -> tuple[int, int]:
        after = world.outcome(real, Call("a"), frozenset(map(atoms.__getitem__, true))) or ()
        names = true, [atom.predicate for atom in after]
        before, then = (sum(1 << fluents.index(name) for name in state) for state in names)
        return before, then

    def verdict(learner: TableLearner, n: int) -> str:
        model = learner([*map(step, seen)], len(fluents), n)
        if model is None:
            return "rejects the data"
        state, expected = step(probe)
        predicted = dict(model.pairs()).get(state)
        if predicted is None:
            return "forbids"
        return "right" if predicted == expected else "wrong"

    return verdict


def empty_pos_ante() -> Claim:
    run = experiment("(when (and (q) (r)) (not (p)))", "pqr", ["pq", "pr", "pqr"], probe="pqr")
    return Claim(
        name="erratum-empty-pos-ante",
        statement=(
            "Algorithm 2 skips a result with no antecedent left, which is unsafe. consam stops."
        ),
        kind="example",
        extent="on 3 fluents",
        code="Algorithms 1 and 2",
        confirmed=(
            run(as_printed(), 1) == "wrong" and run(reference_learner, 1) == "rejects the data"
        ),
        controls={"with n large enough": run(as_printed(), 2) != "wrong"},
    )


def add_beats_delete() -> Claim:
    effects = "(when (not (q)) (not (p))) (when (not (p)) (p)) (not (q))"
    run = experiment(effects, "pq", ["pq", ""], probe="p")
    apart = experiment("(when (not (q)) (not (p))) (not (q))", "pq", ["pq", ""], probe="p")
    return Claim(
        name="erratum-rule-2",
        statement=(
            "Rule 2 is unsound when an add overrides a delete. consam assumes that none does, and "
            "`assumptions` finds those that can."
        ),
        kind="example",
        extent="on 2 fluents",
        code="Algorithms 1 and 2",
        confirmed=(
            run(as_printed(), 1) == "wrong"
            and not analyse_domain(real_action(effects, "pq")).guaranteed
        ),
        controls={"without the add": apart(as_printed(), 1) != "wrong"},
    )


def small_n() -> Claim:
    run = experiment("(when (q) (p))", "pq", ["q", "p"], probe="")
    return Claim(
        name="erratum-small-n",
        statement=(
            "Too small an n can go unnoticed and give an unsafe model. consam has no default n."
        ),
        kind="example",
        extent="on 2 fluents",
        code="Algorithms 1 and 2",
        confirmed=run(as_printed(), 0) == run(reference_learner, 0) == "wrong",
        controls={"with n large enough": run(reference_learner, 1) != "wrong"},
    )


def observed_literals() -> Claim:
    effects = (
        "(when (r) (not (p))) (when (and (q) (r)) (not (q))) (when (not (p)) (r))"
        "(when (and (p) (q)) (not (u)))"
    )
    run = experiment(effects, "pqru", ["u", "pu", "qu", "pru", "qru"], probe="pqu")
    observed_only = variant({"T}, L, n,": "T}, {l for s, _, t in T for l in s | t}, n,"})
    return Claim(
        name="erratum-observed-literals",
        statement=(
            "With L(T) read as the observed literals, the model can be unsafe. consam uses all."
        ),
        kind="example",
        extent="on 4 fluents; exhaustively, there is none on 2",
        code="Algorithms 1 and 2",
        confirmed=run(observed_only, 2) == "wrong" and is_safe(observed_only, on_two_fluents()),
        controls={"with all literals": run(reference_learner, 2) != "wrong"},
    )


def proof_gaps() -> list[Claim]:
    def without_short_antecedents() -> bool:
        lemmas = equation_1(installed(), shortened=False).values()
        return any(map(refuted, lemmas))

    return [
        source_claim(
            "erratum-safety-proof",
            "The safety proof omits a result with several antecedents. The theorem needs line 13's "
            "guard for it, and holds with it.",
            equation_1,
            {"without line 13": partial(is_lost, equation_1, WITHOUT_LINE_13)},
        ),
        source_claim(
            "erratum-line-6",
            "Line 6 can drop the real antecedent. The proof needs, and has, that its part outside "
            "pre is a candidate too.",
            equation_1,
            {"without that part": without_short_antecedents},
        ),
    ]


def check(thorough: bool) -> list[Claim]:
    return [empty_pos_ante(), add_beats_delete(), small_n(), observed_literals(), *proof_gaps()]
