"""Check that `compare` sees through a disguise, and mends a planted fault with one edit.

    python benchmarks/comparison.py FOLDER...

Each folder holds domain.pddl. A disguise gives every name a meaningless one, and shuffles every
order. A fault is planted before the disguise, and counts only if the prover says that it matters.
"""

import argparse
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import TypeVar

from tabulate import tabulate

import consam
from consam.checkers.safety.prove_safe import prove_safe
from consam.formats.pddl_reader import read_domain
from consam.formats.pddl_writer import format_domain
from consam.reference.logic import (
    Atom,
    Formula,
    Literal,
    Variable,
    conjoin,
    conjuncts,
    negate,
    rewrite,
)
from consam.reference.model import Action, Domain, Effect, Parameters, Signature, either, members

T = TypeVar("T")
Names = Mapping[tuple[str, str], str]
"""The new name for a kind and a name."""
Orders = Mapping[tuple[str, str], Sequence[int]]
"""For a predicate or an action, the old position of each new place."""


def renamed(domain: Domain, names: Names, orders: Orders) -> Domain:
    """Return the domain with new names, and with its parameters in new orders.

    This shares no code with `compare`, so that it can check a mapping.
    """
    old = domain.signature

    def new(kind: str, name: str) -> str:
        return names.get((kind, name), name)

    def moved(kind: str, name: str, items: Sequence[T]) -> tuple[T, ...]:
        return tuple(items[i] for i in orders.get((kind, name), range(len(items))))

    def term(name: str) -> str:
        return new("variable" if name.startswith("?") else "constant", name)

    def variable(v: Variable) -> Variable:
        return Variable(term(v.name), either([new("type", t) for t in members(v.type)]))

    def declared(kind: str, table: Mapping[str, Parameters]) -> dict[str, Parameters]:
        return {new(kind, n): moved(kind, n, [*map(variable, vs)]) for n, vs in table.items()}

    def literal(given: Literal) -> Literal:
        (name, args), sign = given
        return Literal(
            Atom(new("predicate", name), moved("predicate", name, [*map(term, args)])), sign
        )

    def effect(e: Effect) -> Effect:
        antecedent = rewrite(e.antecedent, literal, variable)
        return Effect(literal(e.result), antecedent, tuple(map(variable, e.variables)))

    signature = Signature(
        old.name,
        {new("type", t): tuple(new("type", p) for p in above) for t, above in old.types.items()},
        {term(c): new("type", t) for c, t in old.constants.items()},
        declared("predicate", old.predicates),
        declared("action", old.actions),
    )
    actions = {}
    for action in domain.actions.values():
        name = new("action", action.name)
        precondition = rewrite(action.precondition, literal, variable)
        effects = tuple(map(effect, action.effects))
        actions[name] = Action(name, signature.actions[name], precondition, effects)
    return Domain(signature, actions)


def disguised(domain: Domain, rng: Random) -> Domain:
    """Return the domain with meaningless names, and with every order shuffled."""

    def shuffled(items: Iterable[T]) -> list[T]:
        listed = list(items)
        return rng.sample(listed, len(listed))

    def jumbled(formula: Formula) -> Formula:
        return conjoin(shuffled(conjuncts(formula)))

    old = domain.signature
    tables = {"predicate": old.predicates, "action": old.actions}
    kinds: dict[str, Iterable[str]] = {"type": old.types, "constant": old.constants, **tables}
    kinds["variable"] = sorted({v.name for vs in old.actions.values() for v in vs})
    keys = shuffled((kind, name) for kind, listed in kinds.items() for name in listed)
    names = {
        (kind, name): f"?zq{i}" if kind == "variable" else f"zq{i}"
        for i, (kind, name) in enumerate(keys)
    }
    orders = {
        (kind, name): shuffled(range(len(places)))
        for kind, table in tables.items()
        for name, places in table.items()
    }
    new = renamed(domain, names, orders)
    actions = {
        a.name: replace(
            a,
            precondition=jumbled(a.precondition),
            effects=tuple(shuffled(a.effects)),
        )
        for a in shuffled(new.actions.values())
    }
    predicates = dict(shuffled(new.signature.predicates.items()))
    return Domain(replace(new.signature, predicates=predicates), actions)


def with_fault(domain: Domain, rng: Random) -> Domain:
    """Drop, add or negate one precondition, effect or condition. The change may not matter."""
    action = rng.choice(list(domain.actions.values()))
    signature = domain.signature

    def stray(variables: Parameters) -> list[Literal]:
        """Draw one well-typed literal, or none if the action can name no atom."""
        terms = [*action.parameters, *variables]
        pools = {
            name: [[v.name for v in terms if signature.fits(v.type, p.type)] for p in places]
            for name, places in signature.predicates.items()
        }
        atoms = [Atom(p, tuple(map(rng.choice, pool))) for p, pool in pools.items() if all(pool)]
        return [Literal(rng.choice(atoms), rng.random() < 0.6)] if atoms else []

    def slips(formula: Formula, variables: Parameters = ()) -> list[Formula]:
        """Return the formula with a conjunct added, with one dropped, and with one negated."""
        parts = list(conjuncts(formula))
        options = [[*parts, *stray(variables)]]
        if parts:
            part = parts.pop(rng.randrange(len(parts)))
            options += [parts, [*parts, negate(part)]]
        return [conjoin(option) for option in options]

    effects = list(action.effects)
    lists = [[*effects, *map(Effect, stray(()))]]
    if effects:
        one = effects.pop(rng.randrange(len(effects)))
        antecedent = rng.choice(slips(one.antecedent, one.variables))
        changed = replace(one, result=~one.result), replace(one, antecedent=antecedent)
        lists += [effects, *([*effects, effect] for effect in changed)]
    options = [replace(action, precondition=formula) for formula in slips(action.precondition)]
    options += [replace(action, effects=tuple(listed)) for listed in lists]
    return replace(domain, actions={**domain.actions, action.name: rng.choice(options)})


def examine(file: Path, seed: int, faults: int) -> dict[str, object]:
    """Compare a domain with its disguise and with faulty ones, and return its row."""
    real = read_domain(file)
    rng = Random(f"{seed}-{file.parent.name}")
    start = time.perf_counter()
    recognised = consam.compare(format_domain(disguised(real, rng)), file, timeout=10)
    seconds = time.perf_counter() - start
    edits: list[int] = []
    while len(edits) < faults:
        faulty = with_fault(real, rng)
        if not (prove_safe(faulty, real) and prove_safe(real, faulty)):
            report = consam.compare(format_domain(disguised(faulty, rng)), file, timeout=30)
            edits.append(len(report.edits))
    return {
        "domain": file.parent.name,
        "recognised": int(bool(recognised) and seconds < 10),
        "seconds": seconds,
        "faults": faults,
        "one edit": edits.count(1),
        "edits": " ".join(map(str, edits)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", metavar="FOLDER", nargs="+", type=Path)
    parser.add_argument("--faults", type=int, default=4, help="for each domain, one at a time")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rows = []
    for folder in options.folders:
        try:
            rows.append(examine(folder / "domain.pddl", options.seed, options.faults))
            print(*rows[-1].values(), file=sys.stderr)
        except consam.InputError as error:
            print(f"left out: {error.file}: {error.cause}", file=sys.stderr)
    print(tabulate(rows, "keys", "github", floatfmt=".1f"))
    totals = {key: sum(int(str(row[key])) for row in rows) for key in ("recognised", "one edit")}
    print(f"\n{totals['recognised']} of {len(rows)} recognised", end="; ")
    print(f"{totals['one edit']} of {len(rows) * options.faults} faults mended by one edit")


if __name__ == "__main__":
    main()
