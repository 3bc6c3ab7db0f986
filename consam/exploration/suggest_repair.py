"""Guess the least change that would make a model agree with the step that refutes it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from consam.checkers.comparison.as_named import edits_as_named
from consam.checkers.comparison.repair.edits import Edit
from consam.checkers.pairing.parameters import named_as
from consam.exploration.logbook import Difference
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Text
from consam.learning.candidate_elimination import version_spaces
from consam.learning.candidates import as_formula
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
    call, signature = found.plan[-1], model.signature
    observations, world = project(signature, runs, settings), World(signature, found.run.objects)
    pattern = observations.finder.pattern_of(call, world.objects)
    if call.action not in model.actions:
        patched = model_from(observations).domain.actions[call.action]
    else:
        declared = Action(call.action, signature.actions[call.action])
        action = named_as(model.actions[call.action], declared, range(len(call.args)))
        vocabulary = observations.vocabulary(pattern)
        patched = _Patcher(
            world, vocabulary, version_spaces(observations, vocabulary), found
        ).patched(action)
    target = Text(format_domain(replace(model, actions={**model.actions, call.action: patched})))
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
        found, binding = self.found, bind(action, self.call.args)
        if found.system is None:
            false = (
                f for f in self._preconditions() if not self.world.holds(f, found.state, binding)
            )
            return replace(action, precondition=conjoin([action.precondition, *[*false][:1]]))
        true = (
            p for p in conjuncts(action.precondition) if self.world.holds(p, found.state, binding)
        )
        action = replace(action, precondition=conjoin(true))
        wrong = self.world.successor(action, self.call.args, found.state) ^ found.system

        def is_at_fault(effect: Effect) -> bool:
            alone = self.world.successor(
                replace(action, effects=(effect,)), self.call.args, found.state
            )
            return not wrong.isdisjoint(alone ^ found.state)

        effects = [effect for effect in action.effects if not is_at_fault(effect)]
        for atom in sorted(wrong):
            changed = (atom in found.system) != (atom in found.state)
            effects += self._effects(Literal(atom, (atom in found.system) == changed))
        return replace(action, effects=tuple(dict.fromkeys(effects)))

    def _preconditions(self) -> Iterator[Formula]:
        """Yield the possible preconditions, the positive and unquantified ones first."""
        options = [
            (not p.positive, len(s.variables), p, s)
            for s, space in self.spaces.items()
            for p in space.pre & s.results
        ]
        for *_, literal, scope in sorted(options, key=lambda option: option[:3]):
            yield forall(scope.variables, literal.bind(self.names))

    def _effects(self, result: Literal) -> Iterator[Effect]:
        """Yield the result with its plainest possible antecedent, if it has ever been seen."""
        named = self.vocabulary.name(
            result.atom, self.vocabulary.binding(self.call), self.world.objects
        )
        for scope, space in self.spaces.items():
            if named and (literal := Literal(named, result.positive)) in space.must_be_result:
                antecedent = min(
                    space.pos_ante[literal].weakest(),
                    key=lambda c: (len(c), sum(not m.positive for clause in c for m in clause)),
                )
                yield Effect(
                    literal.bind(self.names),
                    substitute(as_formula(antecedent), self.names),
                    scope.variables,
                )
