"""Prove claims of the source of Algorithms 1 and 2, once that is translated into logic."""

from collections.abc import Callable, Mapping

from consam.proofs.support.claim import Claim, Control, EditDoesNotApplyError, tried
from consam.proofs.support.mutants import Edits, grounded_with
from consam.proofs.support.solvers import proved, refuted
from consam.proofs.translation.algorithms import Translation, translate
from consam.proofs.translation.terms import Term
from consam.proofs.translation.values import UnknownCodeError
from consam.reference.algorithms import algorithm_1

Lemmas = Callable[[Translation], dict[str, Term]]


def installed() -> Translation:
    """Return the translation of the algorithms that ship, with no edit."""
    return translate(algorithm_1.conditional_sam)


def is_lost(lemmas: Lemmas, edits: Edits) -> bool:
    """Tell whether these edits give a lemma a countermodel, or break a helper's contract."""
    try:
        code = translate(grounded_with(edits))
    except UnknownCodeError as error:
        raise EditDoesNotApplyError(f"the translator does not know {error}") from error
    return any(map(refuted, lemmas(code).values())) or bool(code.broken_contracts())


def source_claim(
    name: str, statement: str, lemmas: Lemmas, controls: Mapping[str, Control]
) -> Claim:
    """Prove the lemmas of the installed source, and if they hold, try the controls."""
    was_checked = True
    try:
        code = installed()
        outcomes = {lemma: proved(theorem) for lemma, theorem in lemmas(code).items()}
        faults = [f"not proved: {lemma}" for lemma, holds in outcomes.items() if not holds]
        faults += [f"{helper} breaks its contract" for helper in code.broken_contracts()]
    except UnknownCodeError as error:
        was_checked = False
        outcomes = {}
        faults = [f"{error.location}: the translator does not know {error}"]
    return Claim(
        name=name,
        statement=statement,
        kind="proved",
        extent="for all sizes, from the helpers' contracts, which are checked on 2 fluents",
        code="the source of Algorithms 1 and 2",
        confirmed=not faults,
        controls={} if faults else tried(controls),
        details=outcomes,
        fault="; ".join(faults),
        was_checked=was_checked,
    )
