"""Encode a planning task in other ways that keep its plans, for `by_plans.py`.

Each re-encoding takes a task and a random generator, and returns a task, or None if it does
not apply. The names of actions stay, except that a split action adds an ending.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, permutations
from random import Random
from typing import NamedTuple

from consam.reference.logic import (
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    disjoin,
    equal,
    exists,
    fold,
    forall,
    negate,
    rewrite,
    substitute,
)
from consam.reference.model import Action, Domain, Effect, Parameters, Problem, State
from consam.reference.semantics import World
from consam.simulation.random_walk import walk

AGENT = Variable("?the-agent", "an-agent")


class Task(NamedTuple):
    """Holds a domain and one of its problems. Each method returns a changed copy."""

    domain: Domain
    problem: Problem

    @property
    def world(self) -> World:
        return World(self.domain.signature, self.problem.objects)

    def with_actions(self, actions: list[Action]) -> "Task":
        declared = {action.name: action.parameters for action in actions}
        signature = replace(self.domain.signature, actions=declared)
        return self._replace(domain=Domain(signature, {a.name: a for a in actions}))

    def declaring(self, **fields: object) -> "Task":
        signature = replace(self.domain.signature, **fields)  # type: ignore[arg-type]
        return self._replace(domain=replace(self.domain, signature=signature))

    def with_conditions(self, change: Callable[[Formula], Formula]) -> "Task":
        """Change each precondition, each antecedent and the goal."""
        actions = []
        for action in self.domain.actions.values():
            effects = tuple(replace(e, antecedent=change(e.antecedent)) for e in action.effects)
            actions.append(
                replace(action, precondition=change(action.precondition), effects=effects)
            )
        problem = replace(self.problem, goal=change(self.problem.goal))
        return self.with_actions(actions)._replace(problem=problem)

    def with_effects(self, change: Callable[[Action], list[Effect]]) -> "Task":
        actions = self.domain.actions.values()
        return self.with_actions([replace(a, effects=tuple(change(a))) for a in actions])

    def starting(self, init: set[Atom] | State) -> "Task":
        return self._replace(problem=replace(self.problem, init=frozenset(init)))

    def with_atoms(self, change: Callable[[Atom], Atom]) -> "Task":
        """Change each atom of the actions, the goal and the initial state."""

        def literal(old: Literal) -> Literal:
            return old if old.atom.predicate == "=" else Literal(change(old.atom), old.positive)

        task = self.with_conditions(lambda formula: rewrite(formula, literal))
        task = task.with_effects(
            lambda a: [replace(e, result=literal(e.result)) for e in a.effects]
        )
        return task.starting(set(map(change, self.problem.init)))


def with_meaningless_predicates(task: Task, rng: Random) -> Task:
    old = sorted(task.domain.signature.predicates)
    names = {name: f"fact{i}" for i, name in enumerate(rng.sample(old, len(old)))}
    predicates = {new: task.domain.signature.predicates[name] for name, new in names.items()}
    renamed = task.with_atoms(lambda atom: Atom(names[atom.predicate], atom.args))
    return renamed.declaring(predicates=predicates)


def negated_predicate(task: Task, rng: Random) -> Task | None:
    """Replace one changing predicate by its complement, under the same name."""
    predicates = task.domain.signature.predicates
    options = sorted(p for p in task.domain.changing_predicates() if len(predicates[p]) <= 2)
    options = [name for name in options if name not in task.domain.signature.ill_typed]
    if not options:
        return None
    name = rng.choice(options)

    def flipped(literal: Literal) -> Literal:
        return ~literal if literal.atom.predicate == name else literal

    def effects(action: Action) -> list[Effect]:
        """Negate the results. An add beats a delete, so a former delete must now give way."""
        adds = [e for e in action.effects if e.result.atom.predicate == name and e.result.positive]
        changed = []
        for effect in action.effects:
            antecedent = effect.antecedent
            if effect.result.atom.predicate == name and not effect.result.positive:
                overridden = disjoin(_fires_on(add, effect.result.atom) for add in adds)
                antecedent = conjoin([antecedent, negate(overridden)])
            changed.append(Effect(flipped(effect.result), antecedent, effect.variables))
        return changed

    every_atom = {Atom(name, args) for args in task.world.tuples(predicates[name])}
    task = task.with_conditions(lambda formula: rewrite(formula, flipped)).with_effects(effects)
    return task.starting(task.problem.init ^ every_atom)


def _fires_on(effect: Effect, atom: Atom) -> Formula:
    """Return the condition under which an effect fires with this atom as its result's."""
    names = {name: f"{name}-add" for name, _ in effect.variables}
    variables = tuple(Variable(names[name], type_) for name, type_ in effect.variables)
    same_atom = map(equal, effect.result.atom.bind(names).args, atom.args)
    return exists(variables, conjoin([*same_atom, substitute(effect.antecedent, names)]))


def extra_agent(task: Task, rng: Random) -> Task | None:
    """Give each action, and one changing predicate, a further argument with just one value."""
    name = rng.choice(sorted(task.domain.changing_predicates()))
    task = _with_types(task, lambda type_: "a-thing" if type_ == "object" else type_)
    task = task.with_atoms(
        lambda atom: Atom(name, (AGENT.name, *atom.args)) if atom.predicate == name else atom
    )
    signature = task.domain.signature
    robot = {AGENT.name: "the-robot"}
    task = task.declaring(
        types={**signature.types, "a-thing": ("object",), AGENT.type: ("object",)},
        predicates={**signature.predicates, name: (AGENT, *signature.predicates[name])},
    )
    actions = [replace(a, parameters=(AGENT, *a.parameters)) for a in task.domain.actions.values()]
    problem = replace(
        task.problem,
        objects={**task.problem.objects, "the-robot": AGENT.type},
        init=frozenset(atom.bind(robot) for atom in task.problem.init),
        goal=substitute(task.problem.goal, robot),
    )
    return task.with_actions(actions)._replace(problem=problem)


def _with_types(task: Task, new: Callable[[str], str]) -> Task:
    def retyped(variables: Parameters) -> Parameters:
        return tuple(Variable(name, new(type_)) for name, type_ in variables)

    signature = task.domain.signature
    task = task.with_conditions(lambda f: rewrite(f, variable=lambda v: retyped((v,))[0]))
    task = task.with_effects(
        lambda a: [replace(e, variables=retyped(e.variables)) for e in a.effects]
    )
    actions = [replace(a, parameters=retyped(a.parameters)) for a in task.domain.actions.values()]
    task = task.with_actions(actions).declaring(
        types={name: tuple(map(new, above)) for name, above in signature.types.items()},
        constants={name: new(type_) for name, type_ in signature.constants.items()},
        predicates={name: retyped(own) for name, own in signature.predicates.items()},
    )
    objects = {name: new(type_) for name, type_ in task.problem.objects.items()}
    return task._replace(problem=replace(task.problem, objects=objects))


def split_action(task: Task, rng: Random) -> Task | None:
    """Replace an action by one for each truth value of an atom over its parameters."""
    signature = task.domain.signature
    actions = list(task.domain.actions.values())
    action = actions.pop(rng.randrange(len(actions)))
    atoms = [
        Atom(name, tuple(dict(chosen)))
        for name, wanted in sorted(signature.predicates.items())
        for chosen in permutations(action.parameters, len(wanted))
        if len(wanted) <= 2
        if all(signature.fits(a.type, b.type) for a, b in zip(chosen, wanted, strict=True))
    ]
    if not atoms:
        return None
    atom = rng.choice(atoms)
    for ending, positive in (("yes", True), ("no", False)):
        precondition = conjoin([action.precondition, Literal(atom, positive)])
        actions.append(replace(action, name=f"{action.name}-{ending}", precondition=precondition))
    return task.with_actions(actions)


def types_as_predicates(task: Task, rng: Random) -> Task | None:
    """Replace each type by a static predicate, which preconditions and quantifiers test."""
    types = sorted(task.domain.signature.types)
    world = task.world
    if not types:
        return None
    tests: dict[str, str] = {}

    def typed(variables: Parameters) -> Formula:
        needed = [(name, type_) for name, type_ in variables if type_ != "object"]
        names = [tests.setdefault(type_, f"is-of-type-{len(tests)}") for _, type_ in needed]
        return conjoin(
            Literal(Atom(test, (v,))) for test, (v, _) in zip(names, needed, strict=True)
        )

    def guarded(formula: Formula) -> Formula:
        return fold(
            formula,
            lambda literal: conjoin([literal]),
            conjoin,
            disjoin,
            lambda variables, body: forall(variables, disjoin([negate(typed(variables)), body])),
            lambda variables, body: exists(variables, conjoin([typed(variables), body])),
        )

    task = task.with_conditions(guarded).with_effects(
        lambda a: [
            replace(e, antecedent=conjoin([typed(e.variables), e.antecedent])) for e in a.effects
        ]
    )
    actions = task.domain.actions.values()
    task = task.with_actions(
        [replace(a, precondition=conjoin([typed(a.parameters), a.precondition])) for a in actions]
    )
    facts = {Atom(test, (name,)) for type_, test in tests.items() for name in world.of_type(type_)}
    task = _with_types(task, lambda _: "object").starting(task.problem.init | facts)
    declared = dict.fromkeys(tests.values(), (Variable("?x"),))
    return task.declaring(types={}, predicates={**task.domain.signature.predicates, **declared})


def redundant_predicate_left_out(task: Task, rng: Random) -> Task | None:
    """Replace a predicate by "none of these others", where long random walks show them equal."""
    world = task.world
    init = task.problem.init
    walks = [walk(task.domain, world, init, 150, seed, among=50) for seed in range(6)]
    states = [init, *(step.after for steps in walks for step in steps)]
    names = sorted(task.domain.changing_predicates())
    for name in rng.sample(names, len(names)):
        parameters = task.domain.signature.predicates[name]
        if len({frozenset(a for a in state if a.predicate == name) for state in states}) < 2:
            continue
        for meaning in _candidate_meanings(task, name, names):
            atom = Literal(Atom(name, tuple(dict(parameters))))
            bindings = list(world.bindings(parameters, {}))
            if all(
                world.holds(atom, state, binding) == world.holds(meaning, state, binding)
                for state in states
                for binding in bindings
            ):
                return _without(task, name, meaning)
    return None


def _candidate_meanings(task: Task, name: str, changing: list[str]) -> Iterator[Formula]:
    """Yield definitions to try for a predicate: that one or two others are false."""
    signature = task.domain.signature
    others = []
    own = signature.predicates[name]
    for other in changing:
        if other == name:
            continue
        wanted = signature.predicates[other]
        for positions in permutations(range(len(wanted)), len(own)):
            placed = dict(zip(positions, own, strict=True))
            if all(signature.overlap(v.type, wanted[i].type) for i, v in placed.items()):
                rest = {
                    i: Variable(f"?any{i}", v.type) for i, v in enumerate(wanted) if i not in placed
                }
                args = tuple((placed | rest)[i].name for i in range(len(wanted)))
                others.append(forall(tuple(rest.values()), Literal(Atom(other, args), False)))
    for size in (1, 2):
        yield from map(conjoin, combinations(others, size))


def _without(task: Task, name: str, meaning: Formula) -> Task:
    """Return the task in which a predicate is replaced by its meaning everywhere."""
    parameters = task.domain.signature.predicates[name]

    def expanded(literal: Literal) -> Formula:
        if literal.atom.predicate != name:
            return literal
        instance = substitute(meaning, dict(zip(dict(parameters), literal.atom.args, strict=True)))
        return instance if literal.positive else negate(instance)

    task = task.with_conditions(lambda formula: rewrite(formula, expanded))
    task = task.with_effects(lambda a: [e for e in a.effects if e.result.atom.predicate != name])
    kept = {p: own for p, own in task.domain.signature.predicates.items() if p != name}
    return task.declaring(predicates=kept).starting(
        {a for a in task.problem.init if a.predicate != name}
    )


REENCODINGS = (
    negated_predicate,
    extra_agent,
    split_action,
    types_as_predicates,
    redundant_predicate_left_out,
)
