"""Build the proof of one claim, step by step. Callers choose the steps, and this checks each.

A `Theorem` lists the obligations proved so far. It `is_complete`, and the claim holds, only if:

1. each of its obligations was proved under exactly the claim's premises;
2. the simulator has confirmed a state that meets those premises;
3. both domains read the problem, and each initial state meets the premises.

No argument of any method is believed. A wrong proposal can cost a proof, but cannot make one.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from hashlib import sha256

from consam.checkers.kernel.claim import Claim, Direction
from consam.checkers.kernel.enumeration import Enumeration
from consam.checkers.kernel.induction import Support, are_inductive, with_static_facts
from consam.checkers.kernel.lenient_planners import leniencies, lenient_pairs
from consam.checkers.kernel.obligations import ActionSafe, Obligation, obligations_of
from consam.checkers.kernel.queries import is_trivial, unbounded_updates, violation_query
from consam.checkers.kernel.states import all_hold, meets_premises
from consam.checkers.kernel.theorem import Method, Theorem
from consam.checkers.pairing.pair import Pair
from consam.checkers.smt.solver import Answer
from consam.reference.logic import Formula
from consam.reference.model import Objects, State
from consam.reference.semantics import World
from consam.system.deadline import Deadline


class Proof:
    """Collects the proved obligations of a claim, in one direction."""

    def __init__(
        self, claim: Claim, direction: Direction = Direction.FORWARD, earlier: Proof | None = None
    ) -> None:
        """Begin a proof. An `earlier` one, of any claim, lends the queries that Z3 has refuted."""
        self.claim, self.direction = claim, direction
        self._begin(claim.pair(direction), earlier._unsatisfiable if earlier else set())
        self._premises_are_met = self._initial_states_meet_premises()

    def _begin(self, pair: Pair, unsatisfiable: set[bytes]) -> None:
        self.pair = pair
        self.obligations = tuple(obligations_of(pair))
        self._unsatisfiable = unsatisfiable
        self._proved: dict[Obligation, Method] = {}
        self._invariants: tuple[Formula, ...] = ()
        self._enumeration: Enumeration | None = None

    @property
    def open_obligations(self) -> list[Obligation]:
        return [obligation for obligation in self.obligations if obligation not in self._proved]

    def is_proved(self, obligation: Obligation) -> bool:
        return obligation in self._proved

    # The premises can be met.

    @property
    def premises_are_met(self) -> bool:
        return self._premises_are_met

    def _initial_states_meet_premises(self) -> bool:
        """Test each initial state; or if there is none, the state with no objects and no atoms."""
        if not self.claim.initial_states:
            return meets_premises(self.pair, {}, State())
        constants = self.claim.pairing.theirs.constants.keys()
        return all(
            constants <= start.objects.keys()
            and meets_premises(self.pair, start.objects, start.init)
            for start in self.claim.initial_states
        )

    def confirm_premises(self, objects: Objects, state: State) -> None:
        """Accept a state as showing that the premises can be met, if it does."""
        if not self.claim.initial_states and meets_premises(self.pair, objects, state):
            self._premises_are_met = True

    # An obligation holds in every state.

    def prove_in_all_states(
        self, obligation: Obligation, deadline: Deadline, using: Collection[Formula] | None = None
    ) -> Answer:
        """Ask Z3 for a violation. With `using`, only those of the given invariants are assumed."""
        if self._proved.get(obligation) is Method.ALL_STATES:
            return Answer.UNSAT
        assumptions = [formula for formula in self.pair.given if using is None or formula in using]
        answer = self._check_violation(self.pair, obligation, assumptions, deadline)
        if answer is Answer.UNSAT:
            self._proved[obligation] = Method.ALL_STATES
        return answer

    # An obligation holds in every reachable state.

    def accept_invariants(
        self, invariants: Sequence[Formula], support: Support, deadline: Deadline
    ) -> bool:
        """Assume these from now on, if they hold at each start and the agreed steps keep them."""
        for start in self.claim.initial_states:
            if not all_hold(invariants, World(self.pair.signature, start.objects), start.init):
                return False
        if not are_inductive(self.pair, invariants, support, deadline):
            return False
        self._invariants = tuple(dict.fromkeys([*self._invariants, *invariants]))
        return True

    def prove_by_invariants(self, obligation: Obligation, deadline: Deadline) -> None:
        if not self.claim.initial_states or obligation in self._proved:
            return
        assumptions = [*self.pair.given, *self._invariants]
        if self._check_violation(self.pair, obligation, assumptions, deadline) is Answer.UNSAT:
            self._proved[obligation] = Method.INVARIANTS

    def prove_by_static_facts(self, obligation: Obligation, deadline: Deadline) -> None:
        """Assume the invariants, and in turn the objects and unchanging facts of each start."""
        if not self.claim.initial_states or obligation in self._proved:
            return
        for start in self.claim.initial_states:
            named, facts = with_static_facts(self.pair, start)
            assumptions = [*self.pair.given, *self._invariants, *facts]
            if self._check_violation(named, obligation, assumptions, deadline) is not Answer.UNSAT:
                return
        self._proved[obligation] = Method.STATIC_FACTS

    def prove_by_enumeration(self, deadline: Deadline) -> Enumeration:
        """Go on visiting the reachable states. If none has a violation, all obligations hold."""
        if self._enumeration is None:
            for obligation in self.open_obligations:
                if is_trivial(self.pair, obligation):
                    self._proved[obligation] = Method.ALL_STATES
            starts = self.claim.initial_states
            self._enumeration = Enumeration(self.pair, starts, self.open_obligations)
        enumeration = self._enumeration
        enumeration.stop_testing(self._proved)
        enumeration.resume(deadline)
        if self.claim.initial_states:
            self._proved |= dict.fromkeys(enumeration.proved, Method.ENUMERATION)
        return enumeration

    def _check_violation(
        self, pair: Pair, obligation: Obligation, assumptions: Sequence[Formula], deadline: Deadline
    ) -> Answer:
        if is_trivial(pair, obligation):
            return Answer.UNSAT
        if unbounded_updates(pair, obligation):
            return Answer.UNKNOWN
        query = violation_query(pair, obligation, assumptions)
        text = "\n".join([query.declarations, query.situation, *query.failures])
        digest = sha256(text.encode()).digest()
        if digest in self._unsatisfiable:
            return Answer.UNSAT
        answer = query.check(deadline)
        if answer is Answer.UNSAT:
            self._unsatisfiable.add(digest)
        return answer

    # The claim holds for lenient planners too.

    @cached_property
    def as_planners_read(self) -> Sequence[Proof]:
        """The proofs of the same claim for planners, if those read some action otherwise."""
        proofs = []
        for pair in lenient_pairs(self.pair):
            proof = Proof.__new__(Proof)
            proof.claim, proof.direction = self.claim, self.direction
            proof._begin(pair, self._unsatisfiable)
            proof._premises_are_met = self._premises_are_met
            proof.as_planners_read = ()
            proofs.append(proof)
        return proofs

    def _numeric_conditions(self) -> list[str]:
        """Name each proved action that is not also proved safe as planners would apply it."""
        if not any(lenient.open_obligations for lenient in self.as_planners_read):
            return []
        in_all_states = set(self._proved.values()) <= {Method.ALL_STATES}
        conditions = []
        for name, action in self.pair.learned.actions.items():
            obligation, ways = ActionSafe(name), leniencies(action)
            if not ways or obligation not in self._proved:
                continue
            methods = {lenient._proved.get(obligation) for lenient in self.as_planners_read}
            if not (in_all_states and methods == {Method.ALL_STATES}):
                conditions.append(
                    f"the planner, like PDDL 2.1, never applies {name} where {' or '.join(ways)}"
                )
        return conditions

    # The result.

    def theorem(self) -> Theorem | None:
        """Return what is proved so far, or None until the premises are known to be possible."""
        is_complete = not self.open_obligations
        problem = self.claim.problem
        if is_complete and problem and problem.unreadable:
            raise problem.unreadable
        if not self._premises_are_met:
            return None
        theorem = object.__new__(Theorem)
        vars(theorem).update(
            claim_id=self.claim.number,
            direction=self.direction,
            renaming=self.claim.renaming,
            given=self.claim.given,
            conditions=(*map(str, self.pair.conditions), *self._numeric_conditions()),
            proved=dict(self._proved),
            is_complete=is_complete,
            invariants=self._invariants,
            states=self._enumeration.expanded if self._enumeration else 0,
        )
        return theorem
