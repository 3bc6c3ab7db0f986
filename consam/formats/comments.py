"""Keep comments beside a formula, so that the writer can put them between its conjuncts.

The functions here build formulas as those of `reference.logic` do, and keep each comment with
the conjunct that it explains. They flatten less, since a comment needs an `and` to stand in.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from consam.reference import logic
from consam.reference.logic import FALSE, TRUE, And, Formula, Or
from consam.reference.model import Action, Domain, Parameters

Position = tuple[int, ...]
"""Leads to a subformula, by the index of one part at each level. A quantifier's body is part 0."""

Comments = Mapping[Position, str]
"""The text that stands before the conjunct at each position."""


@dataclass(frozen=True)
class Commented:
    """Holds a formula, and the comments on its conjuncts at any depth."""

    formula: Formula
    comments: Comments = field(default_factory=dict)


@dataclass(frozen=True)
class CommentedDomain(Domain):
    """Holds a domain that is to be written with comments in its preconditions."""

    comments: Mapping[str, Comments] = field(default_factory=dict)
    """The comments on the precondition of each action."""


def flattened(action: Action) -> Action:
    """Return the action with its precondition as it would have been built with no comments."""
    return replace(action, precondition=logic.rewrite(action.precondition, lambda part: part))


def explained(text: str, formula: Formula) -> Commented:
    """Put a comment before the formula's first conjunct. A constant formula takes none."""
    if formula in (TRUE, FALSE):
        return Commented(formula)
    return Commented(And(logic.conjuncts(formula)), {(0,): text})


def preceded_by(text: str, commented: Commented) -> Commented:
    """Put a comment before a formula that is no conjunction, and keep the comments inside it."""
    comments = {(0,): text, **_under(0, commented.comments)}
    return Commented(And((commented.formula,)), comments)


def conjoin(formulas: Iterable[Commented]) -> Commented:
    """Return the conjunction, with nested conjunctions spliced in."""
    return _joined(And, formulas, absorbing=FALSE)


def disjoin(formulas: Iterable[Commented]) -> Commented:
    """Return the disjunction, with nested disjunctions spliced in."""
    return _joined(Or, formulas, absorbing=TRUE)


def forall(variables: Parameters, body: Commented) -> Commented:
    """Quantify the body universally, if there are variables and it is not always true."""
    return _quantified(logic.forall(variables, body.formula), body)


def exists(variables: Parameters, body: Commented) -> Commented:
    """Quantify the body existentially, if there are variables and it is not always false."""
    return _quantified(logic.exists(variables, body.formula), body)


def _quantified(formula: Formula, body: Commented) -> Commented:
    if formula is body.formula:
        return body
    return Commented(formula, _under(0, body.comments))


def _joined(kind: type[And | Or], formulas: Iterable[Commented], absorbing: Formula) -> Commented:
    parts: list[Formula] = []
    comments: dict[Position, str] = {}
    for commented in formulas:
        if isinstance(commented.formula, kind):
            for (index, *rest), text in commented.comments.items():
                comments[(len(parts) + index, *rest)] = text
            parts.extend(commented.formula.parts)
        else:
            comments |= _under(len(parts), commented.comments)
            parts.append(commented.formula)
    if absorbing in parts:
        return Commented(absorbing)
    if len(parts) == 1 and (0,) not in comments:
        return Commented(parts[0], {position[1:]: text for position, text in comments.items()})
    return Commented(kind(tuple(parts)), comments)


def _under(index: int, comments: Comments) -> dict[Position, str]:
    """Return the comments of a formula that has become the part at this index of another."""
    return {(index, *position): text for position, text in comments.items()}
