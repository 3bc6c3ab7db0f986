"""Hypothesis strategies for PDDL texts. They draw structure, so that a failure shrinks.

Nothing here comes from consam. A sketch always gives a legal file: a term that the sketch lacks,
or that is ill-typed there, gives way to one that fits. With none, the literal is left out.
"""

import os
from dataclasses import dataclass, replace

from hypothesis import settings
from hypothesis import strategies as st

HIERARCHIES = [
    {"s": "object"},
    {"s": "object", "t": "object"},
    {"s": "t", "t": "object"},
    {"s": "t", "u": "t", "t": "object"},
    {},
]
ARITIES = {"p": 1, "q": 0, "r": 1, "d": 0}
TYPES = st.sampled_from([("s",), ("t",), ("object",), ("s", "t"), ("u",), ("s", "u")])
TERMS = st.sampled_from(["?x", "?v", "?x", "?v", "?y", "c", "k"])


def examples(count):
    """`make properties` sets CONSAM_TEXTS for the long runs."""
    return settings(max_examples=int(os.environ.get("CONSAM_TEXTS", count)))


def literals(predicates="pqr"):
    return st.tuples(st.sampled_from(predicates), TERMS, TERMS, st.booleans())


def formulas(predicates="pqrd="):
    return st.recursive(
        literals(predicates),
        lambda inner: (
            st.tuples(st.sampled_from(["forall", "exists"]), TYPES, inner)
            | st.tuples(st.sampled_from(["and", "or"]), inner, inner)
        ),
        max_leaves=3,
    )


@dataclass(frozen=True)
class Act:
    parameters: tuple
    precondition: tuple
    effects: tuple
    """Each is the type of its variable or None, a list of conditions, and a literal."""


@dataclass(frozen=True)
class Sketch:
    types: dict
    constants: dict
    places: dict
    actions: tuple
    derived: object = None
    """The definition of `d`; or "basic"; or None, if there is no `d`."""
    suffix: str = ""
    """Added to each name."""

    def below(self, union):
        known = [t for t in union if t in self.types or t == "object"] or ["object"]
        every = [*self.types, "object"]
        return {t for t in every if {t, self.types.get(t), "object"} & {*known}}

    def word(self, name):
        return name if name in ("object", "d", "=") or name[0] == "?" else name + self.suffix

    def typed(self, name, union):
        known = [self.word(t) for t in union if t in self.types] if "object" not in union else []
        type_ = f"(either {' '.join(known)})" if known[1:] else [*known, "object"][0]
        return f"{self.word(name)} - {type_}"

    def literal(self, literal, scope):
        predicate, *terms, positive = literal
        terms = terms[: ARITIES.get(predicate, 2)]
        own = {c: {t if t in self.types else "object"} for c, t in self.constants.items()}
        own |= {name: self.below(union) for name, union in scope.items()}
        place = self.below(self.places.get(predicate, ["object"]))
        fitting = [term for term in reversed(own) if own[term] <= place]
        if (predicate == "d" and not self.derived) or (terms and not fitting):
            return None
        terms = [term if term in fitting else fitting[0] for term in terms]
        atom = f"({' '.join(map(self.word, [predicate, *terms]))})"
        return atom if positive else f"(not {atom})"

    def formula(self, formula, scope):
        if formula[0] in ("forall", "exists"):
            body = self.formula(formula[2], scope | {"?v": formula[1]})
            return f"({formula[0]} ({self.typed('?v', formula[1])}) {body})"
        if formula[0] in ("and", "or"):
            return f"({formula[0]} {' '.join(self.formula(part, scope) for part in formula[1:])})"
        return self.literal(formula, scope) or "(and)"

    def effect(self, variable, conditions, result, scope):
        scope = scope | ({"?v": variable} if variable else {})
        text = self.literal(result, scope)
        if not text:
            return ""
        text = f"(when {self.formula(('and', *conditions), scope)} {text})"
        return f"(forall ({self.typed('?v', variable)}) {text})" if variable else text

    def action(self, name, act):
        scope, parameters = dict(act.parameters), " ".join(self.typed(*p) for p in act.parameters)
        return (
            f"(:action {self.word(name)} :parameters ({parameters})"
            f"\n  :precondition {self.formula(('and', *act.precondition), scope)}"
            f"\n  :effect (and {' '.join(self.effect(*e, scope) for e in act.effects)}))"
        )

    def __str__(self):
        predicates = [f"({self.word(p)} {self.typed('?a', self.places[p])})" for p in "pr"]
        predicates += [f"({self.word('q')})", "(d)" if self.derived else ""]
        is_derived = self.derived not in (None, "basic")
        sections = [
            f"(:types {' '.join(self.typed(t, [above]) for t, above in self.types.items())})",
            f"(:constants {' '.join(self.typed(c, [t]) for c, t in self.constants.items())})",
            f"(:predicates {' '.join(predicates)})",
            f"(:derived (d) {self.formula(self.derived, {})})" if is_derived else "",
            *map(self.action, "ab", self.actions),
        ]
        return "(define (domain d)\n" + "\n".join(sections) + ")"

    def _repr_pretty_(self, printer, _):
        printer.text(str(self))


EXACT = st.sampled_from(["s", "t", "object", "u"])
CONSTANTS = st.dictionaries(st.sampled_from("ck"), EXACT, max_size=2)
DERIVED = st.sampled_from([None, None, "basic"]) | formulas("pqr")
PARAMETERS = st.lists(TYPES, max_size=2).map(
    lambda types: tuple(zip(("?x", "?y"), types, strict=False))
)


def tuples(elements, most):
    return st.lists(elements, max_size=most).map(tuple)


def sketches(acts, derived=st.none()):  # noqa: B008
    places = st.fixed_dictionaries({"p": TYPES, "r": st.just(("object",)) | TYPES})
    actions = st.lists(acts, min_size=1, max_size=2).map(tuple)
    return st.builds(Sketch, st.sampled_from(HIERARCHIES), CONSTANTS, places, actions, derived)


EFFECTS = st.tuples(st.none() | TYPES, tuples(formulas(), 1), literals())
ANY_ACTION = st.builds(
    Act, PARAMETERS, tuples(formulas(), 2), st.lists(EFFECTS, min_size=1, max_size=2).map(tuple)
)


@st.composite
def promised_actions(draw):
    """Within the promise for n = 1 and k = 1: one effect for each predicate."""
    required = literals("pqr=") | st.tuples(st.just("forall"), TYPES, literals("pr"))
    effects = []
    for predicate in draw(st.sets(st.sampled_from("pqr"), min_size=1).map(sorted)):
        result = draw(literals(predicate))
        variable = draw(TYPES) if result[1] == "?v" and predicate != "q" else None
        conditions = (*draw(tuples(literals(), 1)), *draw(tuples(literals("="), 1)))
        effects.append((variable, conditions, result))
    return Act(draw(PARAMETERS), draw(tuples(required, 2)), tuple(effects))


PARTS = ["constants", "parameters", "derived", "types", "precondition", "effects"]


@st.composite
def changed(draw, sketch, parts=PARTS):
    """With one declaration, or one part of an action, drawn anew."""
    first, *rest = sketch.actions
    part = draw(st.sampled_from(parts))
    if part in ("constants", "derived", "types"):
        options = {
            "constants": CONSTANTS,
            "derived": DERIVED,
            "types": st.sampled_from(HIERARCHIES),
        }
        return replace(sketch, **{part: draw(options[part])})
    spare = TYPES.map(lambda type_: (("?z", type_), *first.parameters))
    options = {
        "parameters": PARAMETERS | spare | st.just(first.parameters[::-1]),
        "precondition": tuples(formulas(), 1).map(lambda more: first.precondition[:1] + more),
        "effects": tuples(EFFECTS, 1).map(lambda more: first.effects[:1] + more),
    }
    return replace(sketch, actions=(replace(first, **{part: draw(options[part])}), *rest))


@st.composite
def pairs(draw, renamed=False, parts=PARTS):
    """A model and another domain, which differ in little."""
    sides = [draw(sketches(ANY_ACTION, DERIVED))] * 2
    for side in draw(st.lists(st.integers(0, 1), min_size=1, max_size=2)):
        sides[side] = draw(changed(sides[side], parts))
    suffix = draw(st.sampled_from(["", "", "-s", "9"])) if renamed else ""
    return replace(sides[0], suffix=suffix), sides[1]


@st.composite
def invariants(draw, sketch):
    alone = TYPES.map(
        lambda t: "(forall ({} {}) (= ?a ?b))".format(*(sketch.typed(v, t) for v in ("?a", "?b")))
    )
    return draw(formulas("pqr").map(lambda formula: sketch.formula(formula, {})) | alone)


QUANTIFIED = st.tuples(st.sampled_from(["forall", "exists"]), TYPES, formulas())
GOALS = QUANTIFIED | st.tuples(st.sampled_from(["and", "or"]), QUANTIFIED, formulas()) | formulas()


@st.composite
def problems(draw, sketch, goals=st.just(("and",))):  # noqa: B008
    """Types may stay empty. It may declare constants again, its domain's or another's."""
    named = draw(st.dictionaries(st.sampled_from(["o1", "o2", "c"]), EXACT, max_size=3))
    named |= {c: sketch.constants[c] for c in named.keys() & sketch.constants.keys()}
    world = replace(sketch, constants=sketch.constants | named)
    atoms = [(p, o, o, True) for p in "pr" for o in sorted(world.constants)] + [("q", "", "", True)]
    true = draw(st.lists(st.sampled_from(atoms), unique=True))
    objects = " ".join(sketch.typed(o, [t]) for o, t in named.items())
    init = " ".join(sorted({world.literal(atom, {}) or "" for atom in true}))
    goal = world.formula(draw(goals), {})
    return f"(define (problem x) (:domain d) (:objects {objects}) (:init {init}) (:goal {goal}))"
