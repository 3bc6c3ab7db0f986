"""Claims that are proved of the translated source of Algorithms 1 and 2."""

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
        outcomes, faults = {}, [f"{error.location}: the translator does not know {error}"]
    return Claim(
        name,
        statement,
        "proved",
        "for all sizes, from the helpers' contracts, which are checked on 2 fluents",
        "the source of Algorithms 1 and 2",
        not faults,
        {} if faults else tried(controls),
        outcomes,
        "; ".join(faults),
        was_checked,
    )
