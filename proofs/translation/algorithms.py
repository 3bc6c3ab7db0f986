"""Translate Algorithms 1 and 2 into logic, from `conditional_sam` down."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import z3

from consam.proofs.translation import terms
from consam.proofs.translation.contracts import ALL_LITERALS, CONTRACTS, DISJUNCTIVE, N
from consam.proofs.translation.interpreter import DATA, Run
from consam.proofs.translation.terms import ACTION, BOOL, CANDIDATE, LITERAL, TRIPLET, Term
from consam.proofs.translation.values import Relation, Table, UnknownCodeError, require

Predicate = Any
"""A function from terms to a formula."""


class Sets(NamedTuple):
    """Holds the three data structures that the rules update, with their keys as in the code."""

    pre: Predicate
    MustBeResult: Predicate
    PosAnte: Predicate


ANY_SETS = Sets(
    z3.Function("pre", ACTION, LITERAL, BOOL),
    z3.Function("MustBeResult", ACTION, LITERAL, BOOL),
    z3.Function("PosAnte", LITERAL, ACTION, CANDIDATE, BOOL),
)
"""What they hold after any number of triplets."""

NEXT = z3.Const("next", TRIPLET)
"""Any one triplet of the data."""


@dataclass(frozen=True)
class Translation:
    """Holds what the source of Algorithms 1 and 2 does, as formulas for Z3."""

    start: Sets
    """When the loop over the triplets begins."""
    stepped: Sets
    """What one round of that loop, for `NEXT`, makes of `ANY_SETS`."""
    has_action: Relation
    permits: Relation
    fires: Relation
    """These three are of the model that is built from `ANY_SETS`, in the state `NOW`."""
    raises: Term
    helpers: dict[Callable[..., Any], str]

    def broken_contracts(self) -> list[str]:
        """Name the helpers that break their contracts on small inputs."""
        return [name for helper, name in self.helpers.items() if not CONTRACTS[name].check(helper)]


def translate(conditional_sam: Any) -> Translation:
    """Translate Algorithm 1. Code that has no meaning here raises `UnknownCodeError`."""
    loop: list[Sets] = []

    def induction(one_round: Callable[[Term], None]) -> None:
        """Run the loop over the triplets once, on any sets, and note the sets around it."""
        require(not loop and not run.store.is_nested, "such a loop over the triplets")
        tables = _tables(run)
        loop.append(_contents(tables))
        _forget(tables)
        keys = [table.relations["keys"].formula for table in tables]
        appends = run.store.appends
        with run.store.watching() as accesses, run.store.under(terms.in_data(NEXT), (NEXT,)):
            one_round(NEXT)
        changed = {access.table for access in accesses if access.writes}
        same_keys = all(map(z3.eq, keys, (table.relations["keys"].formula for table in tables)))
        only_the_sets = changed <= set(tables) and same_keys and appends == run.store.appends
        require(only_the_sets, "a loop over the triplets that changes more than the three sets")
        loop.append(_contents(tables))
        _forget(tables)

    run = Run(induction)
    try:
        model = run.call(conditional_sam, [DATA, ALL_LITERALS, N, DISJUNCTIVE])
        require(loop, "an algorithm that does not loop over the triplets")
        require(
            isinstance(model, Table) and "fires" in model.relations, "a result that is no model"
        )
    except UnknownCodeError as error:
        error.location = error.location or conditional_sam.__name__
        raise
    start, stepped = loop
    has_action, permits, fires = (model.relations[name] for name in ("keys", "permits", "fires"))
    return Translation(
        start=start,
        stepped=stepped,
        has_action=has_action,
        permits=permits,
        fires=fires,
        raises=run.store.raises,
        helpers=run.helpers,
    )


def _tables(run: Run) -> list[Table]:
    """Return the dictionaries `pre`, `MustBeResult` and `PosAnte` of the running code."""
    require(len(run.records) == 1, "rules that are not given one Knowledge")
    tables = [run.records[0].fields.get(name) for name in Sets._fields]
    filled = [t for t in tables if isinstance(t, Table) and "members" in t.relations]
    require(len(set(filled)) == len(tables), "rules whose sets are not initialised")
    return filled


def _contents(tables: list[Table]) -> Sets:
    return Sets(*(table.relations["members"] for table in tables))


def _forget(tables: list[Table]) -> None:
    """Replace what the three dictionaries hold by `ANY_SETS`, of which nothing is known."""
    for table, anything in zip(tables, ANY_SETS, strict=True):
        sorts = [parameter.sort() for parameter in table.relations["members"].parameters]
        expected = [anything.domain(i) for i in range(anything.arity())]
        require(sorts == expected, "sets with other keys or members than the paper's")
        table.relations["members"] = Relation.over(sorts, anything)
