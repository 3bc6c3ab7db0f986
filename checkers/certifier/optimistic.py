"""Build, from the raw steps, a precondition that holds wherever some real action may apply.

A failure has a cause: a real clause that was false in one of its views, or with `uniform` a test of
equality. That cause held in every successful step. So a call of the same family surely fails if
every possible cause of some failure is false again.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations

from consam.checkers.certifier.circuit import require_time
from consam.checkers.certifier.observations import Attempt, Observations
from consam.checkers.certifier.projection import Values
from consam.checkers.certifier.promise import NotCertifiedError, Promise
from consam.checkers.certifier.views import Family, View, Vocabulary, argument, further_objects
from consam.reference.logic import (
    Binding,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    equal,
    forall,
    fresh,
    negate,
    type_test,
)
from consam.reference.model import Signature
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline

_Cause = tuple[tuple[str, ...], tuple[Literal, ...]]
"""The types of a view's further objects, and a clause over the objects of that view."""


def optimistic_preconditions(
    declarations: Signature,
    trajectories: Iterable[Trajectory],
    promise: Promise,
    deadline: Deadline,
) -> dict[str, Formula]:
    """Return, for each action, a formula that is false only where every real action fails."""
    runs = list(trajectories)
    is_in_doubt = any(step.in_doubt for run in runs for step in run.steps)
    if promise.silent_failures or is_in_doubt:
        raise NotCertifiedError("the certifier draws no conclusion from a silent failure")
    if promise.partial or not all(run.objects_complete for run in runs):
        raise NotCertifiedError("the states or their objects are not all known")
    observations = Observations(Vocabulary(declarations, promise), runs, deadline)

    failures: dict[Family, set[frozenset[_Cause]]] = defaultdict(set)
    for attempt in observations.failures:
        require_time(deadline)
        widest_family = observations.vocabulary.families(attempt.pattern)[-1]
        failures[widest_family].add(frozenset(_causes(attempt, widest_family, observations)))

    required: dict[str, list[Formula]] = {action: [] for action in declarations.actions}
    for family, cause_sets in failures.items():
        some_cause_holds = [
            disjoin(_holds(cause, family, declarations) for cause in sorted(causes))
            for causes in _minimal(cause_sets)
        ]
        is_other_call = negate(_is_in(family, declarations))
        required[family.action].append(disjoin([is_other_call, conjoin(some_cause_holds)]))
    return {action: conjoin(parts) for action, parts in required.items()}


def _causes(attempt: Attempt, family: Family, observations: Observations) -> Iterator[_Cause]:
    """Yield all that held in every successful step of the family, and was false in this failure."""
    for test in observations.unseen_equalities(attempt.pattern, family):
        yield (), (test,)
    for view, values in attempt.states:
        if view.family == family:
            for clause in _false_clauses(view, values, observations):
                yield view.further, clause


def _false_clauses(
    view: View, values: Values, observations: Observations
) -> Iterator[tuple[Literal, ...]]:
    vocabulary = observations.vocabulary
    atoms = vocabulary.atoms(view)
    seen = {row.before for row in observations.rows.get(view, ())}
    if values in seen:
        return
    for size in range(vocabulary.promise.clauses + 1):
        for indices in combinations(vocabulary.in_clauses(view), size):
            if all(any(row[i] != values[i] for i in indices) for row in seen):
                yield tuple(Literal(atoms[i], not values[i]) for i in indices)


def _minimal(sets: Iterable[frozenset[_Cause]]) -> list[frozenset[_Cause]]:
    """Drop each failure that has all the causes of another, since it forbids nothing more."""
    kept: list[frozenset[_Cause]] = []
    for causes in sorted(sets, key=lambda causes: (len(causes), sorted(causes))):
        if not any(other <= causes for other in kept):
            kept.append(causes)
    return kept


def _holds(cause: _Cause, family: Family, signature: Signature) -> Formula:
    """Return the formula that the clause holds for every choice of its further objects."""
    further, clause = cause
    names = dict(_parameter_names(family, signature))
    taken = [*names.values(), *signature.constants]
    variables, exceptions = [], []
    for name, type_ in further_objects(further).items():
        variable = Variable(fresh("?other", taken), type_)
        exceptions.append(negate(_has_exactly(variable.name, type_, signature)))
        exceptions += [equal(variable.name, term) for term in taken]
        names[name] = variable.name
        taken.append(variable.name)
        variables.append(variable)
    literals = [literal.bind(names) for literal in clause]
    return forall(tuple(variables), disjoin([*literals, *exceptions]))


def _is_in(family: Family, signature: Signature) -> Formula:
    """Return the formula that a call has the types of the family, and its equalities."""
    names = _parameter_names(family, signature)
    distinct = dict(signature.constants)
    tests: list[Formula] = []
    for position, parameter in enumerate(signature.actions[family.action]):
        term, types = family.terms[position], family.types[position]
        if types != signature.below(parameter.type):
            (exact,) = types
            tests.append(_has_exactly(parameter.name, exact, signature))
        if term != argument(position):
            tests.append(equal(parameter.name, names.get(term, term)))
        elif not family.is_schema:
            may_meet = [
                t for t, type_ in distinct.items() if signature.overlap(type_, parameter.type)
            ]
            tests += [~equal(parameter.name, other) for other in may_meet]
            distinct[parameter.name] = parameter.type
    return conjoin(tests)


def _parameter_names(family: Family, signature: Signature) -> Binding:
    parameters = enumerate(signature.actions[family.action])
    return {argument(position): parameter.name for position, parameter in parameters}


def _has_exactly(term: str, type_: str, signature: Signature) -> Formula:
    subtypes = [negate(type_test(term, child)) for child in signature.children(type_)]
    return conjoin([type_test(term, type_), *subtypes])
