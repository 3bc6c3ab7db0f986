"""A short, safe numeric learner in exact arithmetic. It shares no code with consam.

For each action, and each pattern of equal arguments, it permits the convex hull of the values that
it has seen. Within that hull, the steps determine each linear effect. Each object is of one type.
"""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

from consam.examples.strips_reader import parse, typed


def learn(domain, trajectories, *, inequalities=None, number=None, distinct=True):
    """Return the model as PDDL. The keywords let a test plant a mistake."""
    declared = {":predicates": [], ":functions": []}
    actions = {}
    for keyword, *rest in parse(domain)[2:]:
        if keyword == ":action":
            actions[rest[0]] = typed(rest[2])
        elif keyword in declared:
            declared[keyword] = [(f[0], len(typed(f[1:]))) for f in rest]

    steps = defaultdict(lambda: defaultdict(list))
    for entries in map(parse, trajectories):
        states = [_state(listed) for _, *listed in entries[::2]]
        for i, (_, (action, *args)) in enumerate(entries[1::2]):
            names = list(actions[action])
            pattern = tuple(names[args.index(arg)] for arg in args)
            steps[action][pattern].append((dict(zip(names, args, strict=True)), *states[i : i + 2]))

    text = Path(domain).read_text().partition("(:action")[0]
    for action, patterns in steps.items():
        options, effects = [], []
        for pattern, seen in sorted(patterns.items()):
            tests = [
                f"(= {a} {b})" if first == second else f"(not (= {a} {b}))"
                for (a, first), (b, second) in combinations(
                    zip(actions[action], pattern, strict=True), 2
                )
                if distinct
            ]
            atoms, fluents = (
                [
                    (name, *ts)
                    for name, arity in declared[key]
                    for ts in product(sorted(set(pattern)), repeat=arity)
                ]
                for key in (":predicates", ":functions")
            )
            literals, results = _boolean_part(atoms, seen)
            comparisons, updates = _numeric_part(
                fluents, seen, inequalities or hull, number or exact
            )
            options.append(_form("and", *tests, *literals, *comparisons))
            effects.append(_form("when", _form("and", *tests), _form("and", *results, *updates)))
        parameters = " ".join(f"{name} - {type_}" for name, type_ in actions[action].items())
        text += f"(:action {action} :parameters ({parameters})\n"
        text += f":precondition {_form('or', *options)}\n:effect {_form('and', *effects)})\n"
    return text + ")"


def _state(listed):
    """Give each fluent its value, and each atom that is listed the value True."""
    return dict((tuple(p[1]), Fraction(p[2])) if p[0] == "=" else (tuple(p), True) for p in listed)


def _value(state, lifted, binding):
    return state.get(tuple(binding.get(word, word) for word in lifted), False)


def _form(*parts):
    return f"({' '.join(parts)})"


def _boolean_part(atoms, steps):
    literals, results = [], []
    for atom in atoms:
        literal = {True: _form(*atom), False: _form("not", _form(*atom))}
        seen = {
            (_value(old, atom, binding), _value(new, atom, binding)) for binding, old, new in steps
        }
        before = {old for old, _ in seen}
        if len(before) == 1:
            literals.append(literal[before.pop()])
        results += [literal[new] for old, new in seen if old != new]
    return literals, results


def _numeric_part(fluents, steps, inequalities, number):
    """A point is 1, and then the value of each fluent. A row of weights is a linear expression."""

    def expression(weights):
        text = number(weights[0])
        for weight, fluent in zip(weights[1:], fluents, strict=True):
            text = _form("+", text, _form("*", number(weight), _form(*fluent)))
        return text

    points = [
        [Fraction(1), *(_value(old, f, binding) for f in fluents)] for binding, old, _ in steps
    ]
    comparisons = [_form(">=", expression(weights), "0") for weights in inequalities(points)]
    updates = []
    for fluent in fluents:
        rows = [
            [*point, -_value(new, fluent, binding)]
            for point, (binding, _, new) in zip(points, steps, strict=True)
        ]
        *weights, _ = next(solution for solution in null_space(rows, len(rows[0])) if solution[-1])
        if any(_value(old, fluent, b) != _value(new, fluent, b) for b, old, new in steps):
            updates.append(_form("assign", _form(*fluent), expression(weights)))
    return sorted(set(comparisons)), updates


def exact(value):
    return f"(/ {value.numerator} {value.denominator})"


def hull(points):
    """Yield rows of weights that are all 0 or more just within the convex hull of the points."""
    points = sorted(points)
    size = len(points[0])
    equations = null_space(points, size)
    for weights in equations:
        yield weights
        yield [-weight for weight in weights]
    for corners in combinations(points, size - len(equations) - 1):
        weights, *others = null_space([*corners, *equations], size)
        sides = [sum(w * x for w, x in zip(weights, point, strict=True)) for point in points]
        for sign in (1, -1):
            if not others and all(sign * side >= 0 for side in sides):
                yield [sign * weight for weight in weights]


def null_space(rows, size):
    """Return a basis of the vectors that are orthogonal to each row."""
    basis = [[Fraction(i == j) for j in range(size)] for i in range(size)]
    for row in rows:
        products = [sum(x * y for x, y in zip(row, vector, strict=True)) for vector in basis]
        if any(products):
            i = next(i for i, value in enumerate(products) if value)
            pivot, scale = basis.pop(i), products.pop(i)
            basis = [
                [x - y * value / scale for x, y in zip(vector, pivot, strict=True)]
                for vector, value in zip(basis, products, strict=True)
            ]
    return basis
