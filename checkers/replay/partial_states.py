"""Hold a model against a trajectory of partial states.

The trajectory matches if its unknown values can be filled in so that the model explains every step.
So the model is run on a symbolic state. Each step adds constraints, and so does each listing, which
is what the log states of one state. The first step whose constraints cannot be met is a mismatch.
The run then starts again from the next listing.
"""

from collections import defaultdict
from fractions import Fraction
from typing import Any

import z3

from consam.checkers.replay import findings
from consam.checkers.replay.coverage import Coverage
from consam.checkers.replay.findings import Finding, Kind
from consam.checkers.replay.model import ReplayModel, depends_on_other_objects
from consam.checkers.replay.symbolic_state import (
    Number,
    SymbolicState,
    Truth,
    all_of,
    any_of,
    opposite,
)
from consam.reference.arithmetic import Fluent, as_text
from consam.reference.logic import Atom, Binding, Literal, conjuncts
from consam.reference.model import UPDATE_OPERATORS, Action, Call, values_in
from consam.reference.semantics import World, bind
from consam.reference.trajectories import (
    Failure,
    PartialState,
    PartialTrajectory,
    Step,
)
from consam.system.deadline import Deadline

_SECONDS_FOR_A_STEP = 10
_GAVE_UP = Finding(Kind.UNDECIDED, "Z3 did not decide whether the unknown values can fit", "")
_CANNOT_HOLD = Finding(
    Kind.FORBIDDEN, "its precondition cannot hold, by this state and the steps before it", ""
)


class PartialStateJudge:
    """Judges the steps and failures of one trajectory. It must be given them in order."""

    def __init__(
        self, model: ReplayModel, run: PartialTrajectory, coverage: Coverage, deadline: Deadline
    ) -> None:
        self.model = model
        self.world = World(model.domain.signature, run.objects)
        self.objects_complete = run.objects_complete
        self.coverage = coverage
        self.deadline = deadline
        self._context = z3.Context()
        self._start_from(run.init)

    def _start_from(self, listing: PartialState) -> None:
        self.state = SymbolicState(self.world, self._context)
        self._solver = z3.SimpleSolver(ctx=self._context)
        self._solver.set(ctrl_c=False)  # Z3 would take Ctrl-C for a time-out.
        self._other_objects_matter = False
        self._take_as_known(listing)

    def _take_as_known(self, listing: PartialState) -> None:
        self.state.atoms |= dict.fromkeys(listing.true, True)
        self.state.atoms |= dict.fromkeys(listing.false, False)
        self.state.values |= values_in(listing.true)

    def failure(self, failure: Failure[PartialState]) -> list[Finding]:
        """Return what is wrong with the model at a call that failed."""
        self._note_quantifiers(failure.call)
        forbidden = opposite(self._permitted(self.model.strict, failure.call))
        found = self._require(forbidden, findings.PERMITTED_FAILURE)
        return self._concluded(found, failure.state)

    def step(self, step: Step[PartialState]) -> list[Finding]:
        """Return what is wrong with the model at a step that is not marked as a failure."""
        self._note_quantifiers(step.call)
        return self._concluded(self._findings_at(step), step.after)

    def _note_quantifiers(self, call: Call) -> None:
        action = self.model.domain.actions.get(call.action)
        if action is not None and not self.objects_complete:
            self._other_objects_matter |= depends_on_other_objects(action)

    def _concluded(self, found: list[Finding], listing: PartialState) -> list[Finding]:
        """Start again after a mismatch, so that one fault is not reported at every later step."""
        if self._other_objects_matter and found != [findings.NO_SUCH_ACTION]:
            found = [findings.unless_objects_are_missing(finding) for finding in found]
        if found:
            self._start_from(listing)
        return found

    def _findings_at(self, step: Step[PartialState]) -> list[Finding]:
        action = self.model.domain.actions.get(step.call.action)
        permitted = self._permitted(self.model.lenient, step.call)
        if self.model.may_have_failed(step):
            succeeded = False if permitted is False else self.state.fresh_truth()
            forbidden = opposite(self._permitted(self.model.strict, step.call))
            self._add(any_of([opposite(succeeded), permitted]))
            self._add(any_of([succeeded, forbidden]))
        elif action is None:
            return [findings.NO_SUCH_ACTION]
        else:
            succeeded = True
            self.coverage.succeeded(action.name)
            if permitted is False:
                return [self._why_forbidden(action, step.call)]
            found = self._require(permitted, _CANNOT_HOLD)
            if found:
                return found
            self._take_precondition_as_known(action, step.call)
        if action is not None and succeeded is not False:
            self._apply(action, step, succeeded)
        return self._observe(step)

    def _permitted(self, actions: dict[str, Action], call: Call) -> Truth:
        action = actions.get(call.action)
        if action is None:
            return False
        binding = bind(action, call.args)
        required = (action.precondition, action.well_defined)
        return all_of(self.state.truth(formula, binding) for formula in required)

    def _why_forbidden(self, action: Action, call: Call) -> Finding:
        binding = bind(action, call.args)
        for part in conjuncts(action.precondition):
            if self.state.truth(self.model.loosened(part), binding) is False:
                return findings.unmet(part, "false by this state, or by the steps before it")
        return Finding(Kind.FORBIDDEN, "the action is not well defined there", "")

    def _take_precondition_as_known(self, action: Action, call: Call) -> None:
        """Replace the terms that the precondition decides by constants, which spares Z3 work."""
        for part in conjuncts(action.precondition):
            if isinstance(part, Literal) and part.atom.predicate != "=":
                self.state.atoms[part.atom.bind(bind(action, call.args))] = part.positive

    def _apply(self, action: Action, step: Step[PartialState], succeeded: Truth) -> None:
        """Move the symbolic state past the action's effects, which fire only if it succeeded."""
        binding = bind(action, step.call.args)
        atoms = self._next_atoms(action, binding, succeeded, step.after)
        values = self._next_values(action, binding, succeeded, step.after)
        self.state.atoms |= atoms
        self.state.values |= values
        if self.model.tolerance and succeeded is not False:
            for fluent in sorted(self.state.values.keys() - values_in(step.after.true).keys()):
                self._let_drift(fluent, succeeded)

    def _next_atoms(
        self, action: Action, outer: Binding, succeeded: Truth, after: PartialState
    ) -> dict[Atom, Truth]:
        causes: dict[Literal, list[Truth]] = defaultdict(list)
        for effect in action.effects:
            for binding in self.world.bindings(effect.variables, outer):
                fires = all_of([succeeded, self.state.truth(effect.antecedent, binding)])
                if fires is False:
                    continue
                result = effect.result.bind(binding)
                causes[result].append(fires)
                was_false = self.state.atoms.get(result.atom) is (not result.positive)
                if fires is True and was_false and after.knows(result):
                    self.coverage.tested(action.name, effect)
        atoms = {}
        for atom in dict.fromkeys(result.atom for result in causes):
            added = any_of(causes.get(Literal(atom, True), ()))
            deleted = any_of(causes.get(Literal(atom, False), ()))
            if added is True or deleted is True:
                atoms[atom] = added
            else:
                atoms[atom] = any_of([added, all_of([self.state.atom(atom), opposite(deleted)])])
        return atoms

    def _next_values(
        self, action: Action, outer: Binding, succeeded: Truth, after: PartialState
    ) -> dict[Fluent, Number]:
        """Return the updated values. Each update reads the old state, but increases add up."""
        state = self.state
        values: dict[Fluent, Number] = {}
        for update in action.updates:
            for binding in self.world.bindings(update.variables, outer):
                fires = all_of([succeeded, state.truth(update.antecedent, binding)])
                if fires is False:
                    continue
                fluent = update.fluent.bind(binding)
                old = state.fluent(fluent)
                so_far = values.get(fluent, old)
                new, _ = state.number(update.amount, binding)
                if update.kind != "assign":
                    operand = so_far if update.is_additive else old
                    new = state.combined(UPDATE_OPERATORS[update.kind], operand, new)
                values[fluent] = state.choice(fires, new, so_far)
                differs = state.related("=", old, new) is False
                if fires is True and differs and fluent in values_in(after.true):
                    self.coverage.tested(action.name, update)
        return values

    def _let_drift(self, fluent: Fluent, succeeded: Truth) -> None:
        """Let a value that the log does not list be off by the tolerance, as a listed one may."""
        predicted = self.state.values[fluent]
        actual = self.state.fresh_number()
        self._add(self.state.within(self.model.tolerance, predicted, actual))
        self.state.values[fluent] = self.state.choice(succeeded, actual, predicted)

    def _observe(self, step: Step[PartialState]) -> list[Finding]:
        """Hold the listing after a step against the symbolic state, and then take it as known."""
        state = self.state
        claims: dict[Literal | Fluent, Truth] = {}
        for literal in step.after.literals():
            predicted = state.atoms.get(literal.atom, literal.positive)
            if predicted is not literal.positive:
                claims[literal] = predicted if literal.positive else opposite(predicted)
        for fluent, logged in self.model.compared_values(step.after.true).items():
            if fluent in state.values:
                claims[fluent] = state.within(self.model.tolerance, state.values[fluent], logged)

        denied = [listed for listed, truth in claims.items() if truth is False]
        unknown = {listed: t for listed, t in claims.items() if not isinstance(t, bool)}
        if unknown and not denied:
            answer = self._check(list(unknown.values()))
            if answer == z3.unknown:
                return [_GAVE_UP]
            if answer == z3.unsat:
                core = {truth.get_id() for truth in self._solver.unsat_core()}
                denied = [listed for listed, truth in unknown.items() if truth.get_id() in core]
                denied = denied or list(unknown)
        if denied:
            return [self._wrong(step, listed) for listed in sorted(denied, key=str)]
        self._add(all_of(unknown.values()))
        self._take_as_known(step.after)
        return []

    def _wrong(self, step: Step[PartialState], listed: Literal | Fluent) -> Finding:
        signature = self.world.signature
        if isinstance(listed, Literal):
            was_listed = step.before.knows(listed) or step.before.knows(~listed)
            changed = step.before.knows(~listed) if was_listed else None
            return findings.wrong_atom(signature, step.call, listed, changed)
        predicted = self.state.values[listed]
        shown = as_text(predicted) if isinstance(predicted, Fraction) else "another value"
        logged = as_text(values_in(step.after.true)[listed])
        detail = f"for {listed}, predicted {shown}, logged {logged}"
        return findings.wrong_value(signature, step.call, listed, detail)

    def _require(self, truth: Truth, otherwise: Finding) -> list[Finding]:
        """Add a constraint, and return the finding if the constraints can no longer be met."""
        if isinstance(truth, bool):
            return [] if truth else [otherwise]
        self._add(truth)
        answer = self._check([])
        if answer == z3.sat:
            return []
        return [otherwise if answer == z3.unsat else _GAVE_UP]

    def _add(self, truth: Truth) -> None:
        if truth is not True:
            self._solver.add(truth)

    def _check(self, assumptions: list[Truth]) -> Any:
        seconds = min(self.deadline.left, _SECONDS_FOR_A_STEP)
        self._solver.set(timeout=int(seconds * 1000) + 1)
        return self._solver.check(*assumptions)
