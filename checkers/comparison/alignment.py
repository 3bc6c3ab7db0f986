"""Put two domains in one vocabulary, the other's, so that the prover can compare them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from consam.checkers.comparison.renaming import Partner, Renaming, reordered
from consam.reference.logic import Variable, fresh, substitute
from consam.reference.model import Action, Definition, Domain, Effect, Signature, either, members


class Alignment:
    """What only one side declares is kept, under a name that the other side does not use.

    Both actions of a pair get the same parameters, named as in the model. One that only one of
    them has is ignored by the other.
    """

    def __init__(self, model: Domain, other: Domain, renaming: Renaming) -> None:
        ours, theirs = model.signature, other.signature
        self.renaming = renaming
        names = _total(renaming, ours, theirs)
        self.back = _total(_inverse(renaming), theirs, ours)
        """From the other's words to the model's."""
        kinds = _Kinds(ours, theirs, names)
        borrowed = _inverse(self.back)
        self.forward = Renaming(
            {**{a: kinds.theirs.get(b, b) for a, b in borrowed.types.items()}, **kinds.ours},
            {**borrowed.constants, **names.constants},
            {**borrowed.predicates, **names.predicates},
        )
        """From the model's words, and those that `back` lends it, to the common ones."""
        self.widen = Renaming(kinds.theirs)
        """From the other's words to the common ones."""
        self.same_hierarchy = not kinds.flat
        predicates = {p: self.widen.variables(places) for p, places in theirs.predicates.items()}
        for name, places in ours.predicates.items():
            partner = names.predicates[name]
            moved = reordered(self.forward.variables(places), partner)
            pairs = zip(predicates.get(partner.name, moved), moved, strict=True)
            predicates[partner.name] = tuple(
                Variable(a.name, kinds.join(a.type, b.type)) for a, b in pairs
            )
        common = replace(kinds.signature, predicates=predicates)
        self.names = {name: names.actions[name].name for name in ours.actions}
        """The common name of each of the model's actions."""
        self.wanted: dict[str, Action] = {}
        """For each paired action: its partner, with the model's order and names of parameters."""
        self.positions: dict[str, dict[str, int]] = {}
        """For each paired action: where each of those parameters stands in the partner."""
        mine: dict[str, Action] = {}
        yours = {name: self.widen.action(action) for name, action in other.actions.items()}
        for name, action in model.actions.items():
            own = replace(self.forward.action(action), name=self.names[name])
            if name in renaming.actions and (partner_action := other.actions.get(self.names[name])):
                own, yours[own.name] = self._paired(name, own, action, partner_action)
            mine[own.name] = own
        self.model = Domain(replace(common, derived=_definitions(ours, self.forward)), mine)
        self.other = Domain(replace(common, derived=_definitions(theirs, self.widen)), yours)

    def _paired(
        self, name: str, own: Action, original: Action, other: Action
    ) -> tuple[Action, Action]:
        order, taken = self.renaming.actions[name].order, list(dict(original.parameters))
        for i in (i for i in range(len(other.parameters)) if i not in order):
            order, taken = (*order, i), [*taken, fresh(other.parameters[i].name, taken)]
        position = {i: j for j, i in enumerate(order) if i is not None}
        renamed = with_names(
            other, [taken[position[i]] for i in range(len(other.parameters))], taken
        )
        self.positions[name] = {p.name: i for i, p in enumerate(renamed.parameters)}
        self.wanted[name] = replace(
            renamed, parameters=tuple(renamed.parameters[i] for i in order if i is not None)
        )
        theirs = self.widen.action(renamed)
        mine = {parameter.name: parameter for parameter in own.parameters}
        extra = tuple(p for p, i in zip(own.parameters, order, strict=False) if i is None)
        return (
            replace(own, parameters=(*(mine.get(p.name, p) for p in theirs.parameters), *extra)),
            replace(theirs, parameters=(*theirs.parameters, *extra)),
        )


def with_names(action: Action, names: Sequence[str], taken: Collection[str]) -> Action:
    """The same action, with its parameters named anew."""
    binding = dict(zip(dict(action.parameters), names, strict=True))

    def effect(old: Effect) -> Effect:
        inner = dict(binding)
        for name, _ in old.variables:
            inner[name] = fresh(name, {*inner.values(), *taken})
        variables = tuple(Variable(inner[name], type_) for name, type_ in old.variables)
        return Effect(old.result.bind(inner), substitute(old.antecedent, inner), variables)

    parameters = tuple(Variable(binding[name], type_) for name, type_ in action.parameters)
    return Action(
        action.name,
        parameters,
        substitute(action.precondition, binding),
        tuple(map(effect, action.effects)),
    )


def _definitions(signature: Signature, renaming: Renaming) -> dict[str, Definition | None]:
    return {
        name: found
        and Definition(renaming.variables(found.parameters), renaming.formula(found.formula))
        for name, found in signature.derived.items()
    }


def _inverse(renaming: Renaming) -> Renaming:
    return Renaming(
        {b: a for a, b in renaming.types.items()},
        {b: a for a, b in renaming.constants.items()},
        {
            p.name: Partner(a, reordered(range(len(p.order)), p))
            for a, p in renaming.predicates.items()
        },
        {p.name: Partner(a, ()) for a, p in renaming.actions.items()},
    )


def _total(renaming: Renaming, own: Signature, other: Signature) -> Renaming:
    """With a name for each declaration that has no partner."""

    def unpaired(
        names: Collection[str], paired: Collection[str], taken: Collection[str]
    ) -> dict[str, str]:
        return {
            n: fresh(n, {*taken, *names}) if n in taken else n for n in names if n not in paired
        }

    predicates = unpaired(own.predicates, renaming.predicates, {*other.predicates, *other.derived})
    actions = unpaired(own.actions, renaming.actions, other.actions)
    return Renaming(
        {**unpaired(own.types, renaming.types, other.types), **renaming.types},
        {**unpaired(own.constants, renaming.constants, other.constants), **renaming.constants},
        {
            **{a: Partner(b, tuple(range(len(own.predicates[a])))) for a, b in predicates.items()},
            **renaming.predicates,
        },
        {**{a: Partner(b, ()) for a, b in actions.items()}, **renaming.actions},
    )


class _Kinds:
    """The types at which an object may be declared, and what each side's types make of them.

    A type that only one side has lies, for the other side, where the first puts it. If the two
    then disagree, each type becomes the union of the kinds that its own side has below it.
    """

    def __init__(self, ours: Signature, theirs: Signature, names: Renaming) -> None:
        mine = {
            names.type(t): tuple(map(names.type, parents))
            for t, parents in ours.types.items()
            if names.type(t) != "object"
        }
        left, right = (
            replace(theirs, types=types)
            for types in ({**theirs.types, **mine}, {**mine, **theirs.types})
        )
        constants = {names.constants[c]: names.type(t) for c, t in ours.constants.items()}
        disputed = {
            c: (t, theirs.constants[c])
            for c, t in constants.items()
            if theirs.constants.get(c, t) != t
        }
        self.flat = bool(disputed) or any(left.below(t) != right.below(t) for t in right.types)
        self.signature = replace(right, constants={**constants, **theirs.constants})
        self.ours: Mapping[str, str] = names.types
        self.theirs: Mapping[str, str] = {}
        if self.flat:
            kinds = {t: (t, t) for t in right.types}
            own_kind = {c: fresh(f"{a}-or-{b}", right.types) for c, (a, b) in disputed.items()}
            kinds |= {own_kind[c]: pair for c, pair in disputed.items()}
            self.ours = {t: _union(kinds, 0, left, names.type(t)) for t in ours.types}
            self.theirs = {t: _union(kinds, 1, right, t) for t in theirs.types}
            flat = dict.fromkeys(sorted(kinds), ("object",))
            self.signature = replace(
                self.signature, types=flat, constants={**self.signature.constants, **own_kind}
            )

    def join(self, one: str, other: str) -> str:
        if self.signature.fits(one, other) or self.signature.fits(other, one):
            return one if self.signature.fits(other, one) else other
        return either([*members(one), *members(other)])


def _union(
    kinds: Mapping[str, tuple[str, str]], side: int, hierarchy: Signature, type_: str
) -> str:
    below = [kind for kind, seen_as in kinds.items() if seen_as[side] in hierarchy.below(type_)]
    return type_ if type_ == "object" else either(below)
