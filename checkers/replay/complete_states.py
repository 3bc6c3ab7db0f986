"""Hold a model against a trajectory of complete states. Each step is judged alone."""

from fractions import Fraction

from consam.checkers.replay import findings
from consam.checkers.replay.coverage import Coverage
from consam.checkers.replay.findings import Finding, Kind
from consam.checkers.replay.model import (
    ReplayModel,
    effects_depend_on_other_objects,
    quantifiers_in,
)
from consam.reference.arithmetic import as_text
from consam.reference.logic import Exists, Forall, Literal, conjuncts
from consam.reference.model import Action, Call, Effect, State, Update, values_in
from consam.reference.semantics import World, bind
from consam.reference.trajectories import Failure, Step, Trajectory
from consam.simulation.explain import why_false, why_forbidden


class CompleteStateJudge:
    """Judges the steps and failures of one trajectory, with the simulator."""

    def __init__(self, model: ReplayModel, run: Trajectory, coverage: Coverage) -> None:
        self.model = model
        self.world = World(model.domain.signature, run.objects)
        self.objects_complete = run.objects_complete
        self.coverage = coverage

    def failure(self, failure: Failure) -> list[Finding]:
        """Return what is wrong with the model at a call that failed."""
        if not self._surely_permits(failure.call, failure.state):
            return []
        action = self.model.domain.actions[failure.call.action]
        others_matter = Forall in quantifiers_in(action.precondition)
        return self._weighed([findings.PERMITTED_FAILURE], others_matter)

    def step(self, step: Step) -> list[Finding]:
        """Return what is wrong with the model at a step that is not marked as a failure."""
        may_have_failed = self.model.may_have_failed(step)
        if may_have_failed and not self._surely_permits(step.call, step.before):
            return []
        action = self.model.domain.actions.get(step.call.action)
        if action is None:
            return [findings.NO_SUCH_ACTION]
        if not may_have_failed:
            self.coverage.succeeded(action.name)

        quantifiers = set() if self.objects_complete else quantifiers_in(action.precondition)
        if not self.world.permits(self.model.lenient[action.name], step.call.args, step.before):
            return self._weighed([self._why_forbidden(action, step)], Exists in quantifiers)

        predicted = self.world.successor(action, step.call.args, step.before)
        for effect in self.coverage.untested_effects(action.name):
            if self._predicts_a_change(effect, action, step, predicted):
                self.coverage.tested(action.name, effect)
        if predicted == step.after:
            return []
        wrong = self._wrong_atoms(step, predicted) + self._wrong_values(step, predicted)
        another_may_forbid = may_have_failed and Forall in quantifiers
        return self._weighed(wrong, another_may_forbid or effects_depend_on_other_objects(action))

    def _surely_permits(self, call: Call, state: State) -> bool:
        """Tell whether the model permits the call with the whole tolerance to spare."""
        action = self.model.strict.get(call.action)
        return action is not None and self.world.permits(action, call.args, state)

    def _weighed(self, found: list[Finding], other_objects_matter: bool) -> list[Finding]:
        """Leave the findings undecided if an object that the log does not name may explain them."""
        if self.objects_complete or not other_objects_matter:
            return found
        return [findings.unless_objects_are_missing(finding) for finding in found]

    def _why_forbidden(self, action: Action, step: Step) -> Finding:
        binding = bind(action, step.call.args)
        if self.world.holds(action.well_defined, step.before, binding):
            for part in conjuncts(action.precondition):
                if not self.world.holds(self.model.loosened(part), step.before, binding):
                    return findings.unmet(part, why_false(self.world, part, step.before, binding))
        detail = why_forbidden(self.world, action, step.call.args, step.before)
        return Finding(Kind.FORBIDDEN, "the action is not well defined there", detail)

    def _wrong_atoms(self, step: Step, predicted: State) -> list[Finding]:
        wrong = []
        for atom in sorted(predicted ^ step.after):
            seen = Literal(atom, atom in step.after)
            changed = (atom in step.before) != seen.positive
            wrong.append(findings.wrong_atom(self.world.signature, step.call, seen, changed))
        return wrong

    def _wrong_values(self, step: Step, predicted: State) -> list[Finding]:
        expected = self.model.compared_values(predicted)
        logged = self.model.compared_values(step.after)
        wrong = []
        for fluent in sorted(expected.keys() | logged.keys()):
            one, other = expected.get(fluent), logged.get(fluent)
            if one is None or other is None or abs(one - other) > self.model.tolerance:
                detail = f"for {fluent}, predicted {_shown(one)}, logged {_shown(other)}"
                wrong.append(findings.wrong_value(self.world.signature, step.call, fluent, detail))
        return wrong

    def _predicts_a_change(
        self, effect: Effect | Update, action: Action, step: Step, predicted: State
    ) -> bool:
        """Tell whether some instance of the effect fires, and the model changes its target."""
        for binding in self.world.bindings(effect.variables, bind(action, step.call.args)):
            if isinstance(effect, Effect):
                held = self.world.holds(effect.result, step.before, binding)
                changes = not held and self.world.holds(effect.result, predicted, binding)
            else:
                fluent = effect.fluent.bind(binding)
                changes = values_in(step.before).get(fluent) != values_in(predicted).get(fluent)
            if changes and self.world.holds(effect.antecedent, step.before, binding):
                return True
        return False


def _shown(value: Fraction | None) -> str:
    return "no value" if value is None else as_text(value)
