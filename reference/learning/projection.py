"""Algorithm 3 as a projection: a lifted step becomes grounded triplets, for Algorithm 1.

Each scope of the step's case gets one triplet for each binding of its variables. A
parameter-bound literal is true in the triplet if its grounding is true in the step.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from operator import getitem
from typing import NamedTuple

from consam.reference.errors import Place
from consam.reference.learning.refusals import Unnamed
from consam.reference.learning.rules import Triplet
from consam.reference.learning.scopes import Case, CaseFinder, Scope, Vocabulary
from consam.reference.learning.settings import Settings
from consam.reference.learning.truth_tables import Row, TruthTables
from consam.reference.logic import Atom, Binding, Literal
from consam.reference.model import Call, Objects, Signature, Step, Trajectory


class Witness(NamedTuple):
    """The first step that gave a triplet, and the objects of the scope's variables."""

    place: Place
    call: Call
    others: tuple[str, ...]


class Evidence:
    """The distinct triplets of every scope. Equal triplets count once, so this stays small."""

    def __init__(self, signature: Signature, settings: Settings) -> None:
        self.signature, self.settings = signature, settings
        self.finder = CaseFinder(signature, settings)
        self.cases: dict[Case, Vocabulary] = {}
        self.rows: dict[Scope, dict[tuple[Row, Row], Witness]] = defaultdict(dict)
        self.steps: Counter[str] = Counter()

    def add(self, trajectory: Trajectory) -> None:
        tables = TruthTables({**self.signature.constants, **trajectory.objects})
        for step in trajectory.steps:  # line 7
            self.steps[step.call.action] += 1
            case = self._vocabulary(step.call, tables.objects)
            binding = case.binding(step.call)
            changed = step.before ^ step.after
            self._require_names(case, binding, step, changed, tables.objects)
            taken = {*step.call.args, *self.signature.constants}
            for scope, others, rows in tables.project(case, binding, step, changed):
                if rows not in self.rows[scope] and taken.isdisjoint(others):
                    self.rows[scope][rows] = Witness(step.place, step.call, others)

    def triplets(self, scope: Scope) -> Iterator[Triplet]:
        signs = [(Literal(atom, False), Literal(atom, True)) for atom in scope.atoms]
        for before, after in self.rows[scope]:
            literals = frozenset(map(getitem, signs, before))
            yield Triplet(
                literals, literals if after == before else frozenset(map(getitem, signs, after))
            )

    def varying(self, scope: Scope) -> list[Atom]:
        """The atoms that are true before some triplet and false before another."""
        columns = zip(*(before for before, _ in self.rows[scope]), strict=True)
        return [a for a, column in zip(scope.atoms, columns, strict=False) if len(set(column)) > 1]

    def _vocabulary(self, call: Call, objects: Objects) -> Vocabulary:
        case = self.finder.case_of(call, objects)
        if case not in self.cases:
            self.cases[case] = Vocabulary(case, self.signature, self.settings)
        return self.cases[case]

    def _require_names(
        self,
        case: Vocabulary,
        binding: Binding,
        step: Step,
        changed: Iterable[Atom],
        objects: Objects,
    ) -> None:
        """Line 11 selects the literal that names a change. There must be one."""
        if unnamed := [atom for atom in changed if case.name(atom, binding, objects) is None]:
            atom, named = min(unnamed), {*step.call.args, *self.signature.constants}
            raise Unnamed(step, atom, {o: objects[o] for o in atom.args if o not in named})


def project(
    signature: Signature, trajectories: Iterable[Trajectory], settings: Settings
) -> Evidence:
    evidence = Evidence(signature, settings)
    for trajectory in trajectories:
        evidence.add(trajectory)
    return evidence
