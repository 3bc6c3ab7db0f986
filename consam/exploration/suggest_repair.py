"""Guess the least change that would make a model agree with the step that refutes it.

The refuted action is patched with what the learner still holds possible, and the patch is reported
as edits to the user's text. No verdict rests on the guess, and no file is changed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from consam.checkers.comparison.as_named import edits_as_named
from consam.checkers.comparison.repair.edits import Edit
from consam.checkers.pairing.parameters import named_as
from consam.exploration.logbook import Difference
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Text
from consam.learning.candidate_elimination import version_spaces
from consam.learning.candidates import Candidate, as_formula
from consam.learning.learner import model_from
from consam.learning.projection import project
from consam.learning.rules import VersionSpace
from consam.learning.scopes import Scope, Vocabulary
from consam.learning.settings import Settings
from consam.reference.logic import Formula, Literal, conjoin, conjuncts, forall, substitute
from consam.reference.model import Action, Domain, Effect
from consam.reference.semantics import World, bind
from consam.reference.trajectories import Trajectory
from consam.system.deadline import Deadline


def suggested_edits(
    text: Text,
    model: Domain,
    found: Difference,
    runs: Sequence[Trajectory],
    settings: Settings,
    deadline: Deadline,
) -> tuple[Edit, ...]:
    """Return the edits that `compare` gives against the mended model. They are only a guess."""
    call = found.plan[-1]
    signature = model.signature
    observations = project(signature, runs, settings)
    world = World(signature, found.run.objects)
    pattern = observations.finder.pattern_of(call, world.objects)
    if call.action not in model.actions:
        patched = model_from(observations).domain.actions[call.action]
    else:
        declared = Action(call.action, signature.actions[call.action])
        action = named_as(model.actions[call.action], declared, range(len(call.args)))
        vocabulary = observations.vocabulary(pattern)
        spaces = version_spaces(observations, vocabulary)
        patched = _Patcher(world, vocabulary, spaces, found).patched(action)
    mended = replace(model, actions={**model.actions, call.action: patched})
    target = Text(format_domain(mended))
    return tuple(edits_as_named(text, target, call.action, deadline))


class _Patcher:
    """Changes one action so that it agrees with the system on the last step of a plan."""

    def __init__(
        self,
        world: World,
        vocabulary: Vocabulary,
        spaces: dict[Scope, VersionSpace],
        found: Difference,
    ) -> None:
        self.world = world
        self.vocabulary = vocabulary
        self.spaces = spaces
        self.found = found
        self.call = found.plan[-1]
        self.names = {alias.name: parameter for alias, parameter in vocabulary.aliases.items()}

    def patched(self, action: Action) -> Action:
        """Return the action with a further precondition if the system failed.

        If the system succeeded, drop the false preconditions, and replace the effects that give a
        wrong atom.
        """
        found = self.found
        binding = bind(action, self.call.args)

        def holds(formula: Formula) -> bool:
            return self.world.holds(formula, found.state, binding)

        if found.system is None:
            false = [formula for formula in self._preconditions() if not holds(formula)]
            return replace(action, precondition=conjoin([action.precondition, *false[:1]]))
        true = filter(holds, conjuncts(action.precondition))
        action = replace(action, precondition=conjoin(true))
        wrong = self.world.successor(action, self.call.args, found.state) ^ found.system

        def is_at_fault(effect: Effect) -> bool:
            alone = replace(action, effects=(effect,))
            after = self.world.successor(alone, self.call.args, found.state)
            return not wrong.isdisjoint(after ^ found.state)

        effects = [effect for effect in action.effects if not is_at_fault(effect)]
        for atom in sorted(wrong):
            # Either the model missed this change, or it made it under the wrong condition.
            change = Literal(atom, atom not in found.state)
            effects += self._effects(change)
        return replace(action, effects=tuple(dict.fromkeys(effects)))

    def _preconditions(self) -> Iterator[Formula]:
        """Yield the possible preconditions, the positive and unquantified ones first."""

        def preference(option: tuple[Scope, Literal]) -> tuple[bool, int, Literal]:
            scope, literal = option
            return not literal.positive, len(scope.variables), literal

        options = [
            (scope, literal)
            for scope, space in self.spaces.items()
            for literal in space.pre & scope.results
        ]
        for scope, literal in sorted(options, key=preference):
            yield forall(scope.variables, literal.bind(self.names))

    def _effects(self, result: Literal) -> Iterator[Effect]:
        """Yield the result with its plainest possible antecedent, if it has ever been seen."""
        binding = self.vocabulary.binding(self.call)
        lifted_atom = self.vocabulary.name(result.atom, binding, self.world.objects)
        if lifted_atom is None:
            return
        literal = Literal(lifted_atom, result.positive)
        for scope, space in self.spaces.items():
            if literal in space.must_be_result:
                plainest = min(space.pos_ante[literal].weakest(), key=_complexity)
                antecedent = substitute(as_formula(plainest), self.names)
                yield Effect(literal.bind(self.names), antecedent, scope.variables)


def _complexity(antecedent: Candidate) -> tuple[int, int]:
    """Order antecedents by their number of conjuncts, and then of negative literals."""
    negative = [literal for clause in antecedent for literal in clause if not literal.positive]
    return len(antecedent), len(negative)
