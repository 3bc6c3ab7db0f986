"""Tell the user why the data fit no domain, and what would.

Each public function takes an error of the learner, and returns one that names the conflicting steps
and suggests options. To find those, it reads the trajectories again and learns under looser
promises, such as a larger n. The models that it learns on the way are thrown away.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from consam.formats.trajectories.validation import may_have_failed
from consam.learning.candidate_elimination import UnexplainedChange, check_limits, fit
from consam.learning.candidates import CandidateSet
from consam.learning.learner import learn
from consam.learning.projection import Observations, SourceStep
from consam.learning.refusals import UnexplainedFailure
from consam.learning.rules import Triplet, VersionSpace
from consam.learning.scopes import Scope
from consam.learning.settings import Settings
from consam.reference.assumption_errors import (
    AssumptionError,
    NondeterminismError,
    UnexplainedChangeError,
    UnexplainedFailureError,
)
from consam.reference.errors import InputError, LimitError
from consam.reference.logic import Literal
from consam.reference.model import Signature
from consam.reference.trajectories import Failure, Step, Trajectory
from consam.system.wording import counted

NEARBY = 3
"""How far above the given n to look for one that fits."""

_SHOWN = 12

_UNLISTED = (
    "That trajectory has no problem file, so an object that it never names may have broken a "
    "precondition. Put its problem beside it, or give --problems."
)


def diagnose(refusal: UnexplainedChange, trajectories: Iterable[Trajectory]) -> AssumptionError:
    """Return the error for a version space that has an unexplained result."""
    observations = refusal.observations
    action = refusal.action
    scope = refusal.scope
    space = refusal.space
    settings = observations.settings
    result = space.unexplained()[0]
    if not settings.partial:
        nondeterminism = _two_outcomes(trajectories)
        if nondeterminism is not None:
            return nondeterminism

    triplets = list(observations.triplets(scope))
    sources = list(observations.rows[scope].values())
    conflict = _conflict(space, result, triplets)
    locations = [sources[i].location for i in conflict]
    shared = frozenset.intersection(*(triplets[i].before for i in conflict))
    may_be_unmarked = not (settings.silent_failures or settings.partial)
    suspect = _failed_step(refusal, trajectories) if may_be_unmarked else None

    lines = [_may_have_failed(suspect)] if suspect else []
    lines.append(
        f"{action}: no antecedent of at most {counted(settings.n, 'literal')} tells when "
        f"{result} results. These steps conflict:"
    )
    for i in conflict[:_SHOWN]:
        special = triplets[i].before - shared
        lines.append(_describe(scope, result, triplets[i], sources[i], special))
    if len(conflict) > _SHOWN:
        lines.append(f"  and {len(conflict) - _SHOWN} more")
    if settings.partial:
        conflicting = UnexplainedChangeError("\n".join(lines), locations)
        return diagnose_partial(conflicting, observations.signature, trajectories, settings)

    smallest = _smallest_n(observations, replace(settings, n=settings.n + 1), NEARBY)
    if smallest is None:
        lines.append(_advice_if_no_n_fits(observations))
    else:
        fits = f"smallest n that fits these trajectories is {smallest}: try -n {smallest}."
        lines.append(f"Only if every step succeeded, the {fits}" if suspect else f"The {fits}")
    return UnexplainedChangeError("\n".join(lines), locations, smallest)


def _advice_if_no_n_fits(observations: Observations) -> str:
    """Suggest disjunctive antecedents if those fit, and otherwise name the likely causes."""
    settings = observations.settings
    if not settings.disjunctive:
        n = _smallest_n(observations, replace(settings, disjunctive=True), NEARBY + 1)
        if n:
            return f"No nearby n fits, but several causes do: try --disjunctive -n {n}."
    return (
        "No nearby n fits within the candidate limit. The result may depend on objects that "
        "the action does not name, on predicates that are not listed, or on hidden state."
    )


def diagnose_partial(
    refusal: UnexplainedChangeError,
    signature: Signature,
    trajectories: Iterable[Trajectory],
    settings: Settings,
) -> AssumptionError:
    """Add advice to an error about partial states. Each looser promise is tried from the start."""
    looser = [(f"-n {n}", replace(settings, n=n)) for n in range(settings.n + 1, settings.n + 3)]
    looser.append((f"-k {settings.k + 1}", replace(settings, k=settings.k + 1)))
    for options, promise in looser:
        with suppress(AssumptionError, InputError):
            learn(signature, trajectories, promise)
            advice = f"A looser promise fits these trajectories: try {options}."
            smallest = promise.n if promise.n > settings.n else None
            return UnexplainedChangeError(f"{refusal}\n{advice}", refusal.places, smallest)
    advice = "No nearby -n or -k fits. A listed literal may be wrong, or a step may have failed."
    return UnexplainedChangeError(f"{refusal}\n{advice}", refusal.places)


def diagnose_failure(
    refusal: UnexplainedFailure,
    signature: Signature,
    trajectories: Iterable[Trajectory],
    settings: Settings,
) -> AssumptionError:
    """Return the error for a failed step that no possible precondition explains."""
    failure = refusal.failure
    unlisted = [_UNLISTED] if _may_lack_objects(failure, trajectories, settings) else []
    success = None if settings.partial else _same_call_succeeding(failure, trajectories)
    if success:
        lines = [
            f"{failure.call} has two different outcomes from one state:",
            f"  {success.location}: it succeeds",
            f"  {failure.location}: it fails",
            *unlisted,
        ]
        return NondeterminismError("\n".join(lines), [success.location, failure.location])
    advice = (
        "No nearby --clauses or -k fits. The action may need an object that it does not name, "
        "or depend on hidden state."
    )
    for options, looser in _looser_preconditions(settings):
        with suppress(AssumptionError, InputError):
            learn(signature, trajectories, looser)
            advice = f"A looser promise fits these trajectories: try {options}."
            break
    return UnexplainedFailureError("\n".join([f"{refusal}.", *unlisted, advice]), refusal.places)


def _may_lack_objects(
    failure: Failure, trajectories: Iterable[Trajectory], settings: Settings
) -> bool:
    """Tell whether an object that the failure's trajectory does not name could explain it."""
    if not settings.variable_count(failure.call.action):
        return False
    incomplete = (run for run in trajectories if not run.objects_complete)
    return any(other.location == failure.location for run in incomplete for other in run.failures)


def _same_call_succeeding(failure: Failure, trajectories: Iterable[Trajectory]) -> Step | None:
    """Return a step in which the call that failed succeeded, from the same state."""
    for run in trajectories:
        for step in run.steps:
            is_alike = (step.before, step.call) == (failure.state, failure.call)
            if is_alike and not step.in_doubt and _same_objects(trajectories, step, failure):
                return step
    return None


def _same_objects(trajectories: Iterable[Trajectory], step: Step, failure: Failure) -> bool:
    """Tell whether the trajectories of a step and of a failure have the same objects."""
    worlds = [run.objects for run in trajectories if step in run.steps or failure in run.failures]
    return all(objects == worlds[0] for objects in worlds)


def _looser_preconditions(settings: Settings) -> Iterator[tuple[str, Settings]]:
    """Yield nearby promises that allow more preconditions, each with its options."""
    if settings.uniform:
        yield "it without --uniform", replace(settings, uniform=False)
    quantified = replace(settings, k=settings.k + 1, universal={})
    more_variables = f"-k {quantified.k}" + (" without --universal" if settings.universal else "")
    for size in range(settings.clauses + 1, settings.clauses + NEARBY):
        yield f"--clauses {size}", replace(settings, clauses=size)
    yield more_variables, quantified
    size = settings.clauses + 1
    yield f"--clauses {size} {more_variables}", replace(quantified, clauses=size)


def _failed_step(refusal: UnexplainedChange, trajectories: Iterable[Trajectory]) -> Step | None:
    """Return a step that changes nothing, if the action's other steps fit without those."""
    action = refusal.action
    settings = refusal.observations.settings

    def is_a_change(event: Step | Failure) -> bool:
        if isinstance(event, Failure) or event.call.action != action:
            return False
        return event.before != event.after

    rest = Observations(refusal.observations.signature, settings)
    idle = None
    for trajectory in trajectories:
        steps = [step for step in trajectory.steps if step.call.action == action]
        idle = idle or next(filter(_is_taken_for_a_success, steps), None)
        for piece in trajectory.pieces(is_a_change):
            rest.add(piece)
    return idle if _smallest_n(rest, settings, 1) is not None else None


def _is_taken_for_a_success(step: Step) -> bool:
    return step.before == step.after and not step.in_doubt


def _may_have_failed(step: Step) -> str:
    return f"{step.location}: {may_have_failed(step)}."


def _two_outcomes(trajectories: Iterable[Trajectory]) -> NondeterminismError | None:
    """Return an error if one call, from one state, has two different next states."""
    first: dict[tuple[int, object], tuple[Step, frozenset[Literal]]] = {}
    for trajectory in trajectories:
        objects = hash(frozenset(trajectory.objects.items()))
        for step in trajectory.steps:
            # Keeping hashes and changes, not states, keeps memory small.
            changes = _changes(step)
            slim = step._replace(before=frozenset(), after=frozenset())
            key = (hash((objects, step.before)), step.call)
            other, other_changes = first.setdefault(key, (slim, changes))
            if other_changes != changes:
                lines = [f"{step.call} has two different outcomes from one state:"]
                for place, made in ((other.location, other_changes), (step.location, changes)):
                    lines.append(f"  {place}: {' '.join(sorted(map(str, made))) or 'no change'}")
                if not (other_changes and changes):
                    lines.insert(0, _may_have_failed(step if other_changes else other))
                return NondeterminismError("\n".join(lines), [other.location, step.location])
    return None


def _changes(step: Step) -> frozenset[Literal]:
    return frozenset(Literal(atom, atom in step.after) for atom in step.before ^ step.after)


def _conflict(space: VersionSpace, result: Literal, triplets: Sequence[Triplet]) -> list[int]:
    """Return a few triplets that leave the result no antecedent. The first shows it happen."""
    everything = space.candidates.all

    def survivors(among: CandidateSet, position: int) -> CandidateSet:
        """Return the antecedents that Rules 2 and 4 keep, after the triplet at this position."""
        before, after = triplets[position]
        if ~result in after:
            return among - space.candidates.satisfied_in(before)
        if ~result in before and result in after:
            return among & space.candidates.satisfied_in(space.possible(before))
        return among

    # Whichever triplet empties the set is needed; start again from the needed ones.
    showing = (
        i for i, (before, after) in enumerate(triplets) if result in after and ~result in before
    )
    needed = [next(showing)]
    left = survivors(everything, needed[0])
    while left:
        rest = left
        position = -1
        while rest:
            position += 1
            rest = survivors(rest, position)
        needed.append(position)
        left = survivors(left, position)
    return needed


def _describe(
    scope: Scope,
    result: Literal,
    triplet: Triplet,
    source_step: SourceStep,
    special: Iterable[Literal],
) -> str:
    """Return the line for one conflicting step. `special` are the literals that set it apart."""
    pairs = zip(scope.variables, source_step.others, strict=False)
    bound = "".join(f", {variable.name} = {other}" for variable, other in pairs)
    outcome = "it results" if result in triplet.after else "it does not hold afterwards"
    true = sorted(str(literal) for literal in special if literal.positive)
    if true:
        outcome += f"; true before, unlike in some of the others: {' '.join(true[:_SHOWN])}"
    return f"  {source_step.location}: {source_step.call}{bound}: {outcome}"


def _smallest_n(observations: Observations, settings: Settings, tries: int) -> int | None:
    """Return the least n that explains every result, of `tries` values from `settings.n` on."""
    for n in range(settings.n, settings.n + tries):
        trial = replace(settings, n=n)
        try:
            check_limits(observations, trial)
        except LimitError:
            return None
        if not any(
            fit(observations, pattern.action, scope, trial).unexplained()
            for pattern, vocabulary in observations.observed.items()
            for scope in vocabulary.scopes.values()
        ):
            return n
    return None
