"""All the edits that make a model equal to another, and its text with them applied."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain

from consam.checkers.comparison.repair.edits import Edit, Editor
from consam.checkers.comparison.repair.mending import Mender
from consam.checkers.pairing.alike import used_names
from consam.checkers.pairing.pair import DERIVED, Pairing
from consam.checkers.pairing.parameters import named_as
from consam.checkers.pairing.renaming import Partner, Renaming, reordered
from consam.formats.layout import Layout
from consam.formats.outline import entries
from consam.formats.pddl_reader import DomainReading, inspect_domain
from consam.formats.pddl_writer import (
    format_action,
    format_variables,
    needs_any_object,
    requirements,
)
from consam.formats.sexpr import ANY_OBJECT, Group
from consam.formats.splicing import Splicer
from consam.formats.text import Text
from consam.reference.logic import Exists, Forall, Variable, literals_in, subformulas
from consam.reference.model import Action, Domain, Signature
from consam.system.deadline import Deadline


class Repair:
    """The text is a proposal. Whoever writes it out reads it back, and has it proved first."""

    def __init__(
        self,
        reading: DomainReading,
        content: str,
        other: Domain,
        renaming: Renaming,
        judged: Pairing,
    ) -> None:
        """`judged` is the pairing under which the two were found to differ."""
        self.reading, self.other, self.renaming, self.judged = reading, other, renaming, judged
        self.sections, self.ours = reading.declared.sections, reading.domain.signature
        self.back = back = renaming.inverse().total(other.signature, self.ours, "-of-other")
        """From all of the other's words to the model's."""
        types, constants, predicates = (
            other.signature.types,
            other.signature.constants,
            other.signature.predicates,
        )
        self.lent = Signature(
            "",
            {
                back.type(t): tuple(map(back.type, above))
                for t, above in types.items()
                if back.type(t) != "object"
            },
            {back.constants[c]: back.type(t) for c, t in constants.items()},
            {
                back.predicates[p].name: reordered(back.variables(places), back.predicates[p])
                for p, places in predicates.items()
            },
            {},
        )
        """The other's declarations, in the model's words."""
        self.words = replace(
            self.ours,
            types={**self.lent.types, **self.ours.types},
            constants={**self.lent.constants, **self.ours.constants},
            predicates={**self.lent.predicates, **self.ours.predicates},
        )
        lone = {*self.ours.predicates} - {*renaming.predicates}
        self.taken_over = {
            lent.name: Partner(p, lent.order)
            for p, lent in back.predicates.items()
            if p in lone and lent.name not in self.ours.predicates
        }
        """The other's predicates that replace one of the same name, with other places."""
        splicer = None if reading.faults.met else Splicer(content)
        self.editor = Editor(
            reading.faults.file, self.words, splicer, Renaming(predicates=self.taken_over)
        )
        self.changed: dict[str, Action] = {}

    @cached_property
    def _pairing(self) -> Pairing:
        """With all of the other's words declared in the model too."""
        renaming = replace(self.back.inverse(), actions=self.renaming.actions)
        model = replace(self.reading.domain, signature=self.words)
        return Pairing(model, self.other, renaming, self.judged.given_as_stated)

    def _partner(self, name: str) -> Action:
        """In the model's words, and with its names for the parameters."""
        partner, order = self.renaming.actions[name]
        return self.back.action(
            named_as(self.other.actions[partner], self.reading.domain.actions[name], order)
        )

    def mend(self, name: str, deadline: Deadline) -> list[Edit] | None:
        """For an action that has a partner. None if no edits were proved to be enough."""
        action, layout = self.reading.domain.actions[name], Layout(self.reading, name)
        if not (
            mend := Mender(self._pairing, action, self._partner(name), layout, deadline).mend()
        ):
            return None
        self.changed[name] = mend.action
        return list(self.editor.of_action(action, layout, mend))

    def reread(self) -> "Repair | None":
        """Declarations change what bodies mean, so those are mended in the text that has them."""
        if not self.editor.splices:
            return self
        text = Text(self.text(keep_lines=True) or "", self.reading.faults.file)
        if (reading := inspect_domain(text)).faults.met:
            return None
        renaming = self.renaming_for(reading.domain.signature)
        return Repair(reading, text.content, self.other, renaming, self.judged)

    def drop(self, name: str) -> Edit:
        self.editor.replace(section := self.reading.declared.actions[name].section, "")
        return self.editor.edit(section, "action", old=name)

    def add(self, partner: str) -> Edit:
        name = self.back.actions[partner].name
        self.changed[name] = replace(self.back.action(self.other.actions[partner]), name=name)
        self.editor.append(
            self._definition,
            format_action(self.editor.spelling.action(self.changed[name]), self.words),
        )
        return self.editor.edit(self._definition, "action", new=name)._replace(
            line=self._definition.end[0]
        )

    def redefine(self, predicate: str) -> Iterator[Edit]:
        if predicate in self.ours.derived and (
            found := self.other.signature.derived.get(predicate)
        ):
            back = self.back
            rules = [r for r in self.sections[":derived"] if getattr(r[1], "head", "") == predicate]
            action = Action(
                predicate, back.variables(found.parameters), back.formula(found.formula)
            )
            self.changed[DERIVED + predicate] = action
            text = (
                f"(:derived {self._skeleton(predicate, action.parameters)} "
                f"{self.editor.formula(action.precondition)})"
            )
            for rule in rules:
                self.editor.replace(rule, text if rule is rules[0] else "")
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
                    self.editor.replace(
                        section, text if section is self.sections[keyword][0] else ""
                    )
                yield self.editor.edit(
                    self.sections[keyword][0], "declaration", f"({keyword} ...)", text
                )

    def declare(self) -> Iterator[Edit]:
        """What the changed actions need, and the model lacks. To be called last."""
        predicates, types, constants = used_names(
            Domain(replace(self.words, derived={}), self.changed)
        )
        absent = self.other.signature.constants.keys() - self.judged.ours.constants.keys()
        constants |= {self.back.constants[c] for c in absent}
        types |= {self.words.constants[c] for c in constants}
        types = {t for t in self.words.types if not types.isdisjoint(self.words.below(t))}
        new = {
            ":types": [
                f"{t} - {above}"
                for t in sorted(types - self.ours.types.keys())
                for above in self.lent.types[t]
            ],
            ":constants": [
                f"{c} - {self.lent.constants[c]}" if self.words.types else c
                for c in sorted(constants - self.ours.constants.keys())
            ],
            ":predicates": [
                self._skeleton(p, self.lent.predicates[p])
                for p in sorted(predicates - {*self.ours.predicates, *self.taken_over})
            ],
        }
        whole = Domain(self.words, {**self.reading.domain.actions, **self.changed})
        if needs_any_object(whole) and not needs_any_object(self.reading.domain):
            new[":predicates"].append(f"({ANY_OBJECT} ?x)")
        for keyword, texts in new.items():
            if texts:
                place = self._extend(keyword, texts)
                yield from (self.editor.edit(place, "declaration", new=text) for text in texts)
        replaced = {
            self.taken_over[p].name: self.lent.predicates[p]
            for p in predicates & self.taken_over.keys()
        }
        yield from self._redeclare(self._widened() | replaced)
        listed = {str(word) for section in self.sections[":requirements"] for word in section}
        mended = Domain(
            replace(self.words, types=self.ours.types or dict.fromkeys(types, ())), self.changed
        )
        if listed and ":adl" not in listed:
            had = {*listed, *requirements(self.reading.domain)}
            missing = [r for r in requirements(mended) if r not in had]
            self.editor.append(self.sections[":requirements"][0], *missing)

    def _widened(self) -> dict[str, Sequence[Variable]]:
        """The predicates whose declared types shut out an argument that they now get."""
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
                            self._above(places[i].type, types[terms[i]]),
                        )
        return dict(wider)

    def _above(self, one: str, other: str) -> str:
        """The narrowest declared type that covers both. Not every tool reads `either`."""
        covering = (
            t
            for t in (*self.ours.types, "object")
            if all(self.words.fits(x, t) for x in (one, other))
        )
        return min(covering, key=lambda type_: len(self.words.below(type_)))

    def _redeclare(self, wider: Mapping[str, Sequence[Variable]]) -> Iterator[Edit]:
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
        if untyped:
            self.editor.append(section, "- object")
        self.editor.append(section, *texts)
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
        """The mapping, extended to what the repair has added."""
        forward, actions = self.back.inverse(), {}
        for name, (partner, _) in forward.actions.items():
            if name in self.changed:
                wanted = (
                    self._partner(name) if name in self.renaming.actions else self.changed[name]
                )
                position = {place: i for i, (place, _) in enumerate(wanted.parameters)}
                actions[name] = Partner(
                    partner, tuple(position.get(p.name) for p in repaired.actions[name])
                )
            elif name in self.renaming.actions:
                actions[name] = self.renaming.actions[name]
        spelt = {
            self.editor.spelling.predicates.get(a, Partner(a, ())).name: p
            for a, p in forward.predicates.items()
        }
        return Renaming(
            {a: b for a, b in forward.types.items() if a in repaired.types}
            | dict(self.renaming.types),
            {a: b for a, b in forward.constants.items() if a in repaired.constants},
            {
                a: p
                for a, p in spelt.items()
                if a in repaired.predicates and len(p.order) == len(repaired.predicates[a])
            },
            actions,
        )
