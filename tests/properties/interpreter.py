"""PDDL from text to plans, with no line of consam. It is slow, and meant to be plainly right.

A state is a frozenset of true atoms and of pairs of a defined fluent and its value. Atoms and
fluents are tuples of words.
"""

import operator
import re
from fractions import Fraction
from itertools import product

COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
UPDATES = {"assign": None, "increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}


class UnreadableError(Exception):
    pass


class UndefinedError(Exception):
    pass


def parse(text):
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(r";.*", "", str(text)).lower()):
        if token == "(":
            stack.append([])
        elif token == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(token)
    return stack[0][0]


def typed(words):
    """Pairs of a name and the types of its union."""
    found, waiting, words = [], [], iter(words)
    for word in words:
        if word == "-":
            type_ = next(words)
            found += [(name, [type_] if isinstance(type_, str) else type_[1:]) for name in waiting]
            waiting = []
        else:
            waiting.append(word)
    return found + [(name, ["object"]) for name in waiting]


def section(tree, keyword):
    return [entry for part in tree[2:] if part[0] == keyword for entry in part[1:]]


class Task:
    """One domain and one problem. Raises `UnreadableError` if the two do not go together."""

    def __init__(self, domain, problem):
        domain, problem = parse(domain), parse(problem)
        self.parents = dict(typed(section(domain, ":types")))
        self.parents.pop("object", None)  # A domain may declare the root, which has no parent.
        self.places = {p[0]: typed(p[1:]) for p in section(domain, ":predicates")}
        self.derived = {part[1][0]: part[1:] for part in domain[2:] if part[0] == ":derived"}
        self.actions = {
            part[1]: dict(zip(part[2::2], part[3::2], strict=True))
            for part in domain[2:]
            if part[0] == ":action"
        }
        self.objects = {name: type_ for name, (type_,) in typed(section(domain, ":constants"))}
        for name, (type_,) in typed(section(problem, ":objects")):
            self._require(self._is_type(type_))
            self._require(self.objects.setdefault(name, type_) == type_ or type_ == "object")
        facts, (self.goal,) = section(problem, ":init"), section(problem, ":goal")
        atoms = [fact for fact in facts if fact[0] != "="]
        for formula in [*atoms, self.goal]:
            self._check(formula)
        self._require(all(atom[0] not in self.derived for atom in atoms))
        values = [(tuple(fact[1]), self.value(fact[2], {}, {})) for fact in facts if fact[0] == "="]
        self.init = frozenset([*map(tuple, atoms), *values])

    def _require(self, condition):
        if not condition:
            raise UnreadableError

    def _is_type(self, name):
        return name in ("object", *self.parents, *(p for ps in self.parents.values() for p in ps))

    def _check(self, formula):
        head, *rest = formula
        if head in ("forall", "exists"):
            self._require(all(self._is_type(t) for _, types in typed(rest[0]) for t in types))
            self._check(rest[1])
        elif head in ("and", "or", "not", "imply"):
            for part in rest:
                self._check(part)
        elif not self._is_comparison(formula):
            self._require(head == "=" or head in self.places)
            places = self.places.get(head, [("", ["object"])] * 2)
            for term, (_, types) in zip(rest, places, strict=True):
                self._require(term[0] == "?" or term in self.of_types(types))

    def _is_comparison(self, formula):
        is_numeric = any(isinstance(part, list) for part in formula)
        return formula[0] in COMPARISONS and (formula[0] != "=" or is_numeric)

    def of_types(self, types):
        def fits(type_):
            return (
                type_ in types or "object" in types or any(map(fits, self.parents.get(type_, [])))
            )

        return [name for name, type_ in sorted(self.objects.items()) if fits(type_)]

    def bindings(self, variables, outer):
        names, types = zip(*typed(variables), strict=True) if variables else ((), ())
        choices = product(*map(self.of_types, types))
        return [outer | dict(zip(names, objects, strict=True)) for objects in choices]

    def value(self, term, state, binding):
        if isinstance(term, str):
            return Fraction(term)
        if term[0] in ARITHMETIC:
            first, second = [0, *(self.value(t, state, binding) for t in term[1:])][-2:]
            if term[0] == "/" and not second:
                raise UndefinedError
            return ARITHMETIC[term[0]](first, second)
        fluent = tuple(binding.get(word, word) for word in term)
        for fact in state:
            if fact[0] == fluent:
                return fact[1]
        raise UndefinedError

    def holds(self, formula, state, binding):
        """Every part is evaluated, so one undefined value anywhere raises."""
        head, *rest = formula or ["and"]
        if head in ("forall", "exists"):
            truths = [self.holds(rest[1], state, b) for b in self.bindings(rest[0], binding)]
            return all(truths) if head == "forall" else any(truths)
        if head in ("and", "or", "not", "imply"):
            truths = [self.holds(part, state, binding) for part in rest]
            if head in ("not", "imply"):
                truths[0] = not truths[0]
            return all(truths) if head == "and" else any(truths)
        if self._is_comparison(formula):
            return COMPARISONS[head](*(self.value(term, state, binding) for term in rest))
        args = [binding.get(term, term) for term in rest]
        if head in self.derived:
            (_, *variables), body = self.derived[head]
            matching = [b for b in self.bindings(variables, {}) if [*b.values()] == args]
            return any(self.holds(body, state, b) for b in matching)
        return args[0] == args[1] if head == "=" else (head, *args) in state

    def changes(self, effect, state, binding):
        """Each is a kind, an atom or a fluent, and perhaps an amount."""
        head, *rest = effect or ["and"]
        if head == "and":
            return [change for part in rest for change in self.changes(part, state, binding)]
        if head == "forall":
            inner = self.bindings(rest[0], binding)
            return [change for b in inner for change in self.changes(rest[1], state, b)]
        if head == "when":
            fires = self.holds(rest[0], state, binding)
            return self.changes(rest[1], state, binding) if fires else []
        written = rest[0] if head in ("not", *UPDATES) else effect
        target = tuple(binding.get(word, word) for word in written)
        if head in UPDATES:
            return [(head, target, self.value(rest[1], state, binding))]
        return [("delete" if head == "not" else "add", target, None)]

    def outcome(self, call, state):
        """The next state, or None where the call does not apply."""
        name, *args = call
        action = self.actions.get(name, {":parameters": [], ":precondition": ["or"]})
        matching = [b for b in self.bindings(action[":parameters"], {}) if [*b.values()] == args]
        try:
            if not (matching and self.holds(action.get(":precondition", []), state, matching[0])):
                return None
            changes = self.changes(action.get(":effect", []), state, matching[0])
            updated = {fluent for kind, fluent, _ in changes if kind in UPDATES}
            values = {(fluent, self._updated(fluent, changes, state)) for fluent in updated}
        except UndefinedError:
            return None
        adds, deletes = ({a for kind, a, _ in changes if kind == k} for k in ("add", "delete"))
        kept = {fact for fact in state if fact not in deletes and fact[0] not in updated}
        return frozenset(kept | adds | values)

    def _updated(self, fluent, changes, state):
        own = [(k, amount) for k, target, amount in changes if target == fluent and k in UPDATES]
        if len(own) > 1 and not {kind for kind, _ in own} <= {"increase", "decrease"}:
            raise UndefinedError
        if own[0][0] == "assign":
            return own[0][1]
        value = self.value(list(fluent), state, {})
        for kind, amount in own:
            value = self.value([UPDATES[kind], str(value), str(amount)], state, {})
        return value

    @property
    def calls(self):
        return [
            (name, *binding.values())
            for name, action in self.actions.items()
            for binding in self.bindings(action[":parameters"], {})
        ]

    def is_goal(self, state):
        try:
            return self.holds(self.goal, state, {})
        except UndefinedError:
            return False

    def solves(self, plan):
        state = self.init
        for call in plan:
            state = self.outcome(call, state)
            if state is None:
                return False
        return self.is_goal(state)

    def plans(self, length):
        """Each sequence of up to so many calls that applies, with the state that it leads to."""
        found, calls = [((), self.init)], self.calls
        for plan, state in found:
            outcomes = [(call, self.outcome(call, state)) for call in calls if len(plan) < length]
            found += [((*plan, call), after) for call, after in outcomes if after is not None]
        return found


def wrong_plans(model, real, length=2):
    """The short plans that solve the problem in one task, and not in the other."""
    solutions = (plan for plan, state in model.plans(length) if model.is_goal(state))
    return [plan for plan in solutions if not real.solves(plan)]
