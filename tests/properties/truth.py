"""What is true of two files, by reading each alone and enumerating. No pairing code is used."""

import re
from itertools import chain, combinations, combinations_with_replacement

import consam
from consam.formats.pddl_reader import read_domain, read_problem
from consam.reference.logic import Atom
from consam.reference.model import Call
from consam.reference.semantics import World


class Alone:
    """One domain and one problem, as a planner would read them."""

    def __init__(self, domain, problem):
        text = consam.Text(str(domain))
        self.domain, task = read_domain(text), read_problem(consam.Text(problem), text)
        self.world, self.init = World(self.domain.signature, task.objects), task.init
        self.calls = [
            Call(n, args)
            for n, a in self.domain.actions.items()
            for args in self.world.tuples(a.parameters)
        ]

    def steps(self, state):
        outcomes = ((call, self.world.outcome(self.domain, call, state)) for call in self.calls)
        return {call: after for call, after in outcomes if after is not None}

    def says_d(self, state):
        """None if it has no such predicate."""
        if definition := self.domain.signature.derived.get("d"):
            return self.world.holds(definition.formula, state, {})
        return Atom("d") in state if "d" in self.domain.signature.predicates else None


def reachable(init, successors):
    states, seen = [init], {init}
    for state in states:
        yield state
        new = set(successors(state)) - seen
        states += sorted(new, key=sorted)
        seen |= new


def all_states(atoms):
    return map(
        frozenset, chain.from_iterable(combinations(atoms, n) for n in range(len(atoms) + 1))
    )


class Mapping:
    """A printed mapping. Words that it does not list stand for themselves."""

    def __init__(self, printed):
        self.words, self.places = {}, {}
        for ours, theirs in (pair for table in printed.values() for pair in table.items()):
            (name, *places), (partner, *moved) = (w.strip("()").split() for w in (ours, theirs))
            self.words[name], self.places[name] = partner, (places, moved)
        self.back = {b: a for a, b in self.words.items()}

    def text_for_model(self, text):
        return re.sub(r"(?<![:\w-])[\w-]+", lambda word: self.back.get(word[0], word[0]), text)

    def state(self, state, words):
        return frozenset(
            Atom(words.get(p, p), tuple(words.get(a, a) for a in args)) for p, args in state
        )

    def agree(self, ours, theirs):
        """The two calls are of paired actions, with equal arguments in the paired places."""
        same = list(range(len(ours.args)))
        places, moved = self.places.get(ours.action, (same, same))
        args = dict(zip(places, (self.words.get(a, a) for a in ours.args), strict=True))
        return self.words.get(ours.action, ours.action) == theirs.action and all(
            args.get(place, arg) == arg for place, arg in zip(moved, theirs.args, strict=True)
        )


class Both:
    def __init__(self, model, other, problem, mapping, given):
        self.mapping = Mapping(mapping)
        self.ours, self.theirs = (
            Alone(model, self.mapping.text_for_model(problem)),
            Alone(other, problem),
        )
        goal = f"(define (problem g) (:goal {given or '(and)'}))"
        self.given = read_problem(consam.Text(goal), consam.Text(str(other))).goal

    def meets(self, state):
        return self.theirs.world.holds(self.given, state, {})

    def states(self):
        """Over the predicates and objects that both have, with those that an invariant needs."""
        objects = {self.mapping.words.get(o, o) for o in self.ours.world.objects}
        shared = {self.mapping.words.get(p, p) for p in self.ours.domain.signature.predicates}
        named = set(re.findall(r"\((\w+)", str(self.given)))
        own = {"d"} | named - shared
        atoms = [
            a
            for a in self.theirs.world.atoms()
            if (a.predicate in shared and {*a.args} <= objects) or a.predicate in own
        ]
        return filter(self.meets, all_states(atoms))

    def steps(self, state):
        """Of each side, in the other's words."""
        ours = self.ours.steps(self.mapping.state(state, self.mapping.back))
        return {
            c: self.mapping.state(after, self.mapping.words) for c, after in ours.items()
        }, self.theirs.steps(state)

    def faults(self, state):
        """Is the model unsafe for the other here? And the other for the model?"""
        ours, theirs = self.steps(state)
        alike = [
            (a, b)
            for a in ours
            for b in theirs
            if ours[a] == theirs[b] and self.mapping.agree(a, b) and self.meets(ours[a])
        ]
        says = (
            self.ours.says_d(self.mapping.state(state, self.mapping.back)),
            self.theirs.says_d(state),
        )
        differ = set(says) == {True, False}
        ours_unmatched = ours.keys() != {a for a, _ in alike}
        theirs_unmatched = theirs.keys() != {b for _, b in alike}
        return differ or ours_unmatched, differ or theirs_unmatched

    def goes_wrong(self, side):
        """From the problem's initial state."""
        states = reachable(self.theirs.init, lambda state: self.steps(state)[side].values())
        return any(self.faults(state)[side] for state in states)


def small_problems(other, conditions):
    """With up to two further objects. Each meets the printed conditions."""
    text = " ".join(conditions)
    required = re.findall(r"every problem declares (\S+ - [^\s,]+)", text)
    barred = " ".join(re.findall(r"no problem has an object of type ([^,]+)", text)).split()
    only = re.findall(r"every object of a problem has the type (\S+)", text)
    signature = read_domain(consam.Text(str(other))).signature
    types = sorted(signature.below([*only, "object"][0]) - {*barred})
    for size in range(3 if len(signature.constants) + len(required) < 2 else 2):
        for chosen in combinations_with_replacement(types, size):
            objects = [*required, *(f"o{i} - {type_}" for i, type_ in enumerate(chosen))]
            yield f"(define (problem x) (:objects {' '.join(objects)}) (:goal (and)))"


def faults_anywhere(model, other, report, given=None):
    """For each direction: is there a small counterexample? None if no state counts at all."""
    found = []
    for problem in small_problems(other, report.get("conditions", [])):
        try:
            both = Both(model, other, problem, report.get("mapping", {}), given)
        except consam.InputError:  # a verdict is about the problems that both can read
            continue
        found += map(both.faults, both.states())
    return tuple(map(any, zip(*found, strict=True))) or None
