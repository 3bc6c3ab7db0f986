"""All the edits that make a model equal to another, and its text with them applied."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from consam.checkers.comparison.alignment import Alignment
from consam.checkers.comparison.edits import Edit, Editor
from consam.checkers.comparison.layout import Layout
from consam.checkers.comparison.mending import Mender
from consam.checkers.comparison.renaming import Partner, Renaming, reordered
from consam.checkers.safety.pair import DERIVED
from consam.checkers.safety.signatures import used_names
from consam.formats.outline import entries
from consam.formats.pddl_reader import DomainReading
from consam.formats.pddl_writer import format_action, format_formula, format_variables, requirements
from consam.formats.sexpr import Group
from consam.formats.splicing import Splicer
from consam.reference.logic import Exists, Forall, Formula, Variable, literals_in, subformulas
from consam.reference.model import Action, Domain, Signature, either, members
from consam.system.deadline import Deadline


class Repair:
    """The text is a proposal. Whoever writes it out reads it back, and has it proved first."""

    def __init__(
        self, reading: DomainReading, content: str, other: Domain, renaming: Renaming
    ) -> None:
        self.reading, self.other = reading, other
        self.alignment = Alignment(reading.domain, other, renaming)
        self.sections, self.ours = reading.declared.sections, reading.domain.signature
        back = self.alignment.back
        lent = {
            back.type(t): tuple(map(back.type, above))
            for t, above in other.signature.types.items()
            if back.type(t) != "object"
        }
        lent_predicates = {
            back.predicates[p].name: reordered(back.variables(places), back.predicates[p])
            for p, places in other.signature.predicates.items()
        }
        lent_constants = {
            back.constants[c]: back.type(t) for c, t in other.signature.constants.items()
        }
        self.lent = Signature("", lent, lent_constants, lent_predicates, {})
        """The other's declarations, in the model's words."""
        self.words = replace(
            self.ours,
            types={**lent, **self.ours.types},
            constants={**lent_constants, **self.ours.constants},
            predicates={**lent_predicates, **self.ours.predicates},
        )
        splicer = None if reading.faults.met else Splicer(content)
        self.editor = Editor(reading.faults.file, self.words, splicer)
        self.changed: dict[str, Action] = {}

    def mend(self, name: str, given: Sequence[Formula], deadline: Deadline) -> list[Edit] | None:
        """For an action that has a partner. None if no edits were proved to be enough."""
        action, layout = self.reading.domain.actions[name], Layout(self.reading, name)
        if not (mend := Mender(self.alignment, action, layout, given, deadline).mend()):
            return None
        self.changed[name] = mend.action
        return list(self.editor.of_action(action, layout, mend))

    def drop(self, name: str) -> Edit:
        self.editor.replace(section := self.reading.declared.actions[name].section, "")
        return self.editor.edit(section, "action", old=name)

    def add(self, partner: str) -> Edit:
        name = self.alignment.back.actions[partner].name
        self.changed[name] = replace(
            self.alignment.back.action(self.other.actions[partner]), name=name
        )
        self.editor.append(self._definition, format_action(self.changed[name], self.words))
        return self.editor.edit(self._definition, "action", new=name)._replace(
            line=self._definition.end[0]
        )

    def redefine(self, predicate: str) -> Iterator[Edit]:
        if found := self.other.signature.derived[predicate]:
            back, rules = (
                self.alignment.back,
                [r for r in self.sections[":derived"] if getattr(r[1], "head", "") == predicate],
            )
            action = Action(
                predicate, back.variables(found.parameters), back.formula(found.formula)
            )
            self.changed[DERIVED + predicate] = action
            text = (
                f"(:derived {self._skeleton(predicate, action.parameters)} "
                f"{format_formula(action.precondition, self.words)})"
            )
            for rule in rules:
                self.editor.replace(rule, text * (rule is rules[0]))
            yield self.editor.edit(rules[0], "declaration", f"the definition of {predicate}", text)

    def retype(self) -> Iterator[Edit]:
        """Take over the other's hierarchy of types, and the types of its constants."""
        for keyword, own, theirs in (
            (":types", self.ours.types, self.lent.types),
            (
                ":constants",
                {c: (t,) for c, t in self.ours.constants.items()},
                {c: (t,) for c, t in self.lent.constants.items()},
            ),
        ):
            if any(own[name] != theirs.get(name, own[name]) for name in own):
                pairs = (
                    {**own, **theirs}
                    if keyword == ":types"
                    else {n: theirs.get(n, own[n]) for n in own}
                )
                text = (
                    f"({keyword} "
                    f"{' '.join(f'{n} - {t}' for n, above in pairs.items() for t in above)})"
                )
                for section in self.sections[keyword]:
                    self.editor.replace(section, text * (section is self.sections[keyword][0]))
                yield self.editor.edit(
                    self.sections[keyword][0], "declaration", f"({keyword} ...)", text
                )

    def declare(self) -> Iterator[Edit]:
        """What the changed actions need, and the model lacks. To be called last."""
        predicates, types, constants = used_names(
            Domain(replace(self.words, derived={}), self.changed)
        )
        types = {t for t in self.words.types for used in types if used in self.words.below(t)}
        for keyword, texts in (
            (
                ":types",
                [
                    f"{t} - {above}"
                    for t in sorted(types - self.ours.types.keys())
                    for above in self.lent.types[t]
                ],
            ),
            (
                ":constants",
                [
                    f"{c} - {self.lent.constants[c]}" if self.words.types else c
                    for c in sorted(constants - self.ours.constants.keys())
                ],
            ),
            (
                ":predicates",
                [
                    self._skeleton(p, self.lent.predicates[p])
                    for p in sorted(predicates - self.ours.predicates.keys())
                ],
            ),
        ):
            if texts:
                place = self._extend(keyword, texts)
                yield from (self.editor.edit(place, "declaration", new=text) for text in texts)
        yield from self._widen()
        listed = {str(word) for section in self.sections[":requirements"] for word in section}
        mended = Domain(
            replace(self.words, types=self.ours.types or dict.fromkeys(types, ())), self.changed
        )
        if listed and ":adl" not in listed:
            had = {*listed, *requirements(self.reading.domain)}
            new = [r for r in requirements(mended) if r not in had]
            self.editor.append(self.sections[":requirements"][0], *new)

    def _widen(self) -> Iterator[Edit]:
        """A predicate whose declared types shut out an argument that it now gets."""
        wider: dict[str, list[Variable]] = {}
        for action in self.changed.values():
            quantified = (
                p.variables
                for f in action.formulas()
                for p in subformulas(f)
                if isinstance(p, Forall | Exists)
            )
            types = dict(
                chain(
                    self.words.constants.items(),
                    *quantified,
                    *(e.variables for e in action.effects),
                    action.parameters,
                )
            )
            for (predicate, terms), _ in (p for f in action.formulas() for p in literals_in(f)):
                for i, place in enumerate(self.ours.predicates.get(predicate, ())):
                    agree = self.words.overlap if terms[i][0] == "?" else self.words.fits
                    if not agree(types[terms[i]], place.type):
                        places = wider.setdefault(predicate, list(self.ours.predicates[predicate]))
                        places[i] = Variable(
                            place.name,
                            either([*members(places[i].type), *members(types[terms[i]])]),
                        )
        for node in entries(self.sections, ":predicates"):
            if isinstance(node, Group) and node.head in wider:
                self.editor.replace(node, text := self._skeleton(node.head, wider[node.head]))
                yield self.editor.edit(
                    node,
                    "declaration",
                    self._skeleton(node.head, self.ours.predicates[node.head]),
                    text,
                )

    def _extend(self, keyword: str, texts: Sequence[str]) -> Group:
        """Names with no type at the end of a list would take that of a name added after them."""
        if not self.sections[keyword]:
            order = [":types", ":constants", ":predicates", ":functions", ":derived", ":action"]
            later = [s for key in order[order.index(keyword) :] for s in self.sections[key]]
            text = f"({keyword} {' '.join(texts)})"
            if later and self.editor.splicer:
                first = min(later, key=lambda section: (section.line, section.column))
                self.editor.splices.append(self.editor.splicer.surround(first, f"{text} ", "")[0])
            else:
                self.editor.append(self._definition, text)
            return self._definition
        section = self.sections[keyword][-1]
        untyped = (
            keyword != ":predicates"
            and self.words.types
            and len(section) > 1
            and section[-2] != "-"
        )
        self.editor.append(section, *["- object"] * bool(untyped), *texts)
        return section

    @property
    def _definition(self) -> Group:
        return self.sections["define"][0]

    def _skeleton(self, name: str, places: Sequence[Variable]) -> str:
        return f"({name} {format_variables(places, self.words)}".rstrip() + ")"

    def text(self, keep_lines: bool = False) -> str | None:
        splicer = self.editor.splicer
        return splicer.applied(self.editor.splices, keep_lines) if splicer else None

    def renaming_for(self, repaired: Signature) -> Renaming:
        """The correspondence, extended to what the repair has added."""
        old, forward = self.alignment.renaming, self.alignment.forward
        actions = {
            name: partner for name, partner in old.actions.items() if name in repaired.actions
        }
        for partner, (name, _) in self.alignment.back.actions.items():
            if name in self.changed:
                known = self.alignment.positions.get(name) or {
                    p.name: i for i, p in enumerate(self.changed[name].parameters)
                }
                actions[name] = Partner(
                    partner, tuple(known.get(p.name) for p in repaired.actions[name])
                )
        back = self.alignment.back
        return Renaming(
            {own: t for t, own in back.types.items() if own in repaired.types} | dict(old.types),
            {own: c for c, own in back.constants.items() if own in repaired.constants},
            {
                p.name: forward.predicates[p.name]
                for p in back.predicates.values()
                if p.name in repaired.predicates
            },
            actions,
        )
