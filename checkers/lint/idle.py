"""Warn of actions that can never apply, and of effects that do nothing. Z3 proves each warning."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from consam.formats.diagnostics import Diagnostic
from consam.formats.interpretation import DomainReading
from consam.formats.layout import Layout
from consam.formats.sexpr import Group
from consam.reference.logic import FALSE, TRUE, Formula, Literal, conjoin, conjuncts, forall, negate
from consam.reference.model import Action, Signature
from consam.simulation.explain import as_written
from consam.system.deadline import Deadline

if TYPE_CHECKING:
    from consam.checkers.compaction.oracle import Oracle


def idle_parts(
    reading: DomainReading, given: Sequence[Formula], deadline: Deadline
) -> Iterator[Diagnostic]:
    """Warn of actions and effects that do nothing, and name any given formula that this needs."""
    signature, actions = reading.domain.signature, reading.domain.actions.values()
    in_doubt = [action for action in actions if given or not _plainly_acts(action, signature)]
    if not in_doubt:
        return
    # The solver is loaded only where it is needed, so that a plain check starts quickly.
    from consam.checkers.compaction.oracle import Oracle
    from consam.checkers.smt.encoding import Encoder

    encoder = Encoder(signature, actions)
    for action in in_doubt:
        oracle = Oracle(encoder.about([action], given), action, given, deadline)
        for node, cause in _proved_idle(oracle, Layout(reading, action.name)):
            if oracle.used:
                used = sorted(str(as_written(formula)) for formula in oracle.used)
                cause += f", assuming the given {' and '.join(used)[:200]}"
            yield Diagnostic(reading.faults.file, node.line, node.column, cause)


def _plainly_acts(action: Action, signature: Signature) -> bool:
    """Tell that an action is in STRIPS, and that each effect changes its atom in some state.

    With distinct new objects as arguments, well-typed atoms take any values independently.
    """
    conditions = conjuncts(action.precondition)
    required = {part for part in conditions if isinstance(part, Literal)}
    if action.well_defined != TRUE or not required.issuperset(conditions):
        return False
    if any(effect.variables or effect.antecedent != TRUE for effect in action.effects):
        return False
    results = {effect.result for effect in action.effects}
    needed = required | {~result for result in results}
    if len({literal.atom for literal in needed}) < len(needed):
        return False
    return all(_can_hold(literal, action, signature) for literal in needed)


def _can_hold(literal: Literal, action: Action, signature: Signature) -> bool:
    """Tell that a literal may hold, whichever distinct new objects the arguments are."""
    predicate, terms = literal.atom
    if predicate == "=":
        return not literal.positive and terms[0] != terms[1]
    own_types = dict(action.parameters)
    types = (own_types.get(term) or signature.constants[term] for term in terms)
    wanted = (parameter.type for parameter in signature.predicates[predicate])
    return all(map(signature.fits, types, wanted))


def _proved_idle(oracle: Oracle, layout: Layout) -> Iterator[tuple[Group, str]]:
    action = oracle.action
    premises = [conjoin([action.well_defined, action.precondition])]
    if oracle.follows(FALSE, premises):
        yield layout.section, f"{action.name} can never apply: no state meets its precondition"
        return
    for leaf in layout.leaves:
        oracle.used.clear()
        effect, predicate = leaf.effect, leaf.effect.result.atom.predicate
        adds = [e for e in action.effects if e.result.positive and not effect.result.positive]
        others = [e for e in action.effects if e != effect]
        if oracle.follows(forall(effect.variables, negate(effect.antecedent)), premises):
            cause = "can never fire: its condition never holds where the action applies"
        elif not oracle.same_outcome(predicate, [*adds, effect], adds, premises):
            continue
        elif not effect.result.positive:
            cause = "never changes anything: the atom is false already, or the action adds it too"
        elif oracle.same_outcome(predicate, action.effects, others, premises):
            cause = "never changes anything: the atom is true already"
        else:
            continue  # it overrides a delete
        yield leaf.node, f"the effect {effect.result} of {action.name} {cause}"
