"""Turn a domain into a graph that keeps its structure, and forgets its names and its orders.

Two names that play the same part in their domains get alike surroundings in the two graphs. These
are found by colour refinement, as in the Weisfeiler-Leman test of graph isomorphism.
"""

from collections import Counter
from collections.abc import Container, Iterable, Mapping

from consam.reference.logic import And, Exists, Forall, Formula, Literal, Or, conjuncts
from consam.reference.model import Domain, Parameters, members

Key = tuple[str, str, int]
"""Says what a node stands for: a kind, a name and a position.

The position is that of a predicate's argument (kind "place") or an action's "parameter", or else 0.
"""

_DEPTH = 12
"""The number of rounds of refinement."""


class Graph:
    """Has a node for each name, parameter, formula and argument of a domain."""

    def __init__(self, domain: Domain, label_numbers: dict[str, int]) -> None:
        """Build the graph, and add each new label to `label_numbers`.

        Two graphs can be compared only if they were built with the same table.
        """
        self._numbers = label_numbers
        self.labels: list[int] = []
        self.neighbours: list[list[int]] = []
        self.keys: dict[Key, int] = {}
        signature = domain.signature
        for type_, parents in signature.types.items():
            for parent in parents:
                below = self._node("subtype", self._named("type", type_))
                self._node("supertype", below, self._named("type", parent))
        for name, parameters in signature.predicates.items():
            owner = self._named("predicate", name, label=f"predicate/{len(parameters)}")
            self._declare("place", name, parameters, owner)
        self._constants = signature.constants
        for name, action in domain.actions.items():
            owner = self._named("action", name)
            terms = self._declare("parameter", name, action.parameters, owner)
            for part in conjuncts(action.precondition):
                self._formula(part, "precondition", owner, terms)
            for effect in action.effects:
                inner = terms | self._bind(effect.variables)
                result = self._formula(effect.result, "result", owner, inner)
                for part in conjuncts(effect.antecedent):
                    self._formula(part, "antecedent", result, inner)

    def _node(self, label: str, *linked: int) -> int:
        """Add a node, with an edge to each of the linked ones, and return its number."""
        self.labels.append(self._numbers.setdefault(label, len(self._numbers)))
        self.neighbours.append(list(linked))
        for other in linked:
            self.neighbours[other].append(len(self.labels) - 1)
        return len(self.labels) - 1

    def _named(self, kind: str, name: str, *linked: int, position: int = 0, label: str = "") -> int:
        """Return the node that stands for a name or a parameter, and add it if it is new."""
        if (kind, name, position) not in self.keys:
            self.keys[kind, name, position] = self._node(label or kind, *linked)
        return self.keys[kind, name, position]

    def _constant(self, name: str) -> int:
        return self._named("constant", name, *self._types(self._constants[name]))

    def _types(self, type_: str) -> list[int]:
        return [self._named("type", member) for member in members(type_)]

    def _declare(self, kind: str, name: str, variables: Parameters, owner: int) -> dict[str, int]:
        return {
            v.name: self._named(kind, name, owner, *self._types(v.type), position=i)
            for i, v in enumerate(variables)
        }

    def _bind(self, variables: Parameters) -> dict[str, int]:
        return {name: self._node("variable", *self._types(type_)) for name, type_ in variables}

    def _formula(self, formula: Formula, role: str, owner: int, terms: Mapping[str, int]) -> int:
        """Add the nodes of a formula under `owner`. `terms` has the node of each variable."""
        if isinstance(formula, Literal):
            (predicate, args), positive = formula
            label = f"{role}/{positive}/{'=' if predicate == '=' else len(args)}"
            named = [self._named("predicate", predicate)] if predicate != "=" else []
            node = self._node(label, owner, *named)
            for i, arg in enumerate(args):
                term = terms[arg] if arg in terms else self._constant(arg)
                declared = [self.keys["place", predicate, i]] if predicate != "=" else []
                self._node(f"in {label}", node, term, *declared)
            return node
        node = self._node(f"{role}/{type(formula).__name__}", owner)
        if isinstance(formula, And | Or):
            for part in formula.parts:
                self._formula(part, role, node, terms)
        elif isinstance(formula, Forall | Exists):
            self._formula(formula.body, role, node, {**terms, **self._bind(formula.variables)})
        return node

    def parts(self, marked: Iterable[Key]) -> dict[Key, int]:
        """Number the connected components that remain without the marked keys."""
        part = {self.keys[key]: -1 for key in marked if key in self.keys}
        for start in self.keys.values():
            todo = [start]
            for node in todo:  # the list grows as it is read
                if node not in part:
                    part[node] = start
                    todo += self.neighbours[node]
        return {key: part[node] for key, node in self.keys.items()}

    def surroundings(self, marks: Mapping[Key, int]) -> dict[Key, Counter[int]]:
        """Count, for each unmarked key, the colours near it after each round of refinement.

        A marked node keeps its mark as its colour, so a difference does not spread past it.
        """
        fixed = {self.keys[k]: hash((-1, mark)) for k, mark in marks.items() if k in self.keys}
        colours = [fixed.get(node) or hash((label,)) for node, label in enumerate(self.labels)]
        bags = {key: Counter[int]() for key in self.keys if key not in marks}
        starts = [self.keys[key] for key in bags]
        refined = self._reached(starts, avoiding=fixed)
        around = [self.neighbours[node] for node in refined]
        colour = colours.__getitem__
        histories: list[list[int]] = [[] for _ in starts]
        for depth in range(_DEPTH):
            if depth:
                sums = [sum(map(colour, near)) for near in around]
                for node, total in zip(refined, sums, strict=True):
                    colours[node] = hash((colours[node], total))
            for node, history in zip(starts, histories, strict=True):
                history += [c + depth for c in map(colour, (node, *self.neighbours[node]))]
        for bag, history in zip(bags.values(), histories, strict=True):
            bag.update(history)
        return bags

    def _reached(self, starts: Iterable[int], avoiding: Container[int]) -> list[int]:
        """List the nodes that a path from some start reaches, without entering an avoided one."""
        reached = list(starts)
        seen = set(reached)
        for node in reached:  # the list grows as it is read
            for other in self.neighbours[node]:
                if other not in seen and other not in avoiding:
                    seen.add(other)
                    reached.append(other)
        return reached
