"""Gather all the edits that make a model equal to another, and apply them to its text."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from consam.checkers.comparison.repair.edits import Edit, Editor
from consam.checkers.comparison.repair.minimal_edit import EditSearch
from consam.checkers.pairing.pair import Pairing
from consam.checkers.pairing.parameters import named_as
from consam.checkers.pairing.renaming import Partner, Renaming, reordered
from consam.checkers.pairing.usage import used_names
from consam.checkers.safety.translation import inverse, translated_action, translated_formula
from consam.formats.interpretation import DomainReading, interpret_domain
from consam.formats.layout import Layout
from consam.formats.pddl_parser import parse_domain
from consam.formats.pddl_writer import (
    format_action,
    format_variables,
    needs_any_object,
    requirements,
)
from consam.formats.sections import entries
from consam.formats.sexpr import ANY_OBJECT, Group
from consam.formats.splicing import Splicer
from consam.formats.text import Text
from consam.reference.logic import Variable, literals_in, quantified_in
from consam.reference.model import Action, Definition, Domain, Signature
from consam.system.deadline import Deadline


class Repair:
    """Holds the edits of one model so far.

    The text is only a proposal. Whoever writes it out reads it back, and has it proved first.
    """

    def __init__(
        self,
        reading: DomainReading,
        content: str,
        other: Domain,
        renaming: Renaming,
        judged: Pairing,
    ) -> None:
        """Begin with no edits. `judged` is the pairing under which the two were found to differ."""
        self.reading = reading
        self.other = other
        self.renaming = renaming
        self.judged = judged
        self.sections, self.ours = reading.declared.sections, reading.domain.signature
        self.back = back = inverse(renaming).total(other.signature, self.ours, "-of-other")
        """It maps all of the other's words to the model's."""
        self.lent = _declarations(other.signature, back)
        """The other's declarations, in the model's words."""
        self.combined = replace(
            self.ours,
            types={**self.lent.types, **self.ours.types},
            constants={**self.lent.constants, **self.ours.constants},
            predicates={**self.lent.predicates, **self.ours.predicates},
        )
        """The declarations of both domains, in the model's words."""
        lone = {*self.ours.predicates} - {*renaming.predicates}
        self.taken_over = {
            lent.name: Partner(p, lent.order)
            for p, lent in back.predicates.items()
            if p in lone and lent.name not in self.ours.predicates
        }
        """The other's predicates that replace one of the same name, with other parameters."""
        splicer = None if reading.faults.errors else Splicer(content)
        spelling = Renaming(predicates=self.taken_over)
        self.editor = Editor(reading.faults.file, self.combined, splicer, spelling)
        self.changed: dict[str, Action] = {}
        self.redefined: dict[str, Definition] = {}

    @cached_property
    def _pairing(self) -> Pairing:
        """The pairing in which the model declares all of the other's words too."""
        renaming = replace(inverse(self.back), actions=self.renaming.actions)
        model = replace(self.reading.domain, signature=self.combined)
        return Pairing(model, self.other, renaming, self.judged.given_as_stated)

    def _partner(self, name: str) -> Action:
        """Return an action's partner in the model's words, with the model's parameter names."""
        partner, order = self.renaming.actions[name]
        own = self.reading.domain.actions[name]
        return translated_action(named_as(self.other.actions[partner], own, order), self.back)

    def mend(self, name: str, deadline: Deadline) -> list[Edit] | None:
        """Edit an action that has a partner. Return None if no edits are proved to be enough."""
        action, layout = self.reading.domain.actions[name], Layout(self.reading, name)
        mend = EditSearch(self._pairing, action, self._partner(name), layout, deadline).mend()
        if not mend:
            return None
        self.changed[name] = mend.action
        return list(self.editor.of_action(action, layout, mend))

    def reread(self) -> "Repair | None":
        """Start again from the edited text, since declarations change what the bodies mean."""
        if not self.editor.splices:
            return self
        text = Text(self.text(keep_lines=True) or "", self.reading.faults.file)
        reading = interpret_domain(parse_domain(text))
        if reading.faults.errors:
            return None
        renaming = self.renaming_for(reading.domain.signature)
        return Repair(reading, text.content, self.other, renaming, self.judged)

    def drop(self, name: str) -> Edit:
        section = self.reading.declared.actions[name].section
        self.editor.replace(section, "")
        return self.editor.edit(section, "action", old=name)

    def add(self, partner: str) -> Edit:
        """Add an action that only the other domain has."""
        name = self.back.actions[partner].name
        self.changed[name] = replace(
            translated_action(self.other.actions[partner], self.back), name=name
        )
        text = format_action(
            translated_action(self.changed[name], self.editor.spelling), self.combined
        )
        whole = self._definition
        self.editor.append(whole, text)
        return self.editor.edit(whole, "action", new=name)._replace(line=whole.end[0])

    def redefine(self, predicate: str) -> Iterator[Edit]:
        """Take over the other's definition of a derived predicate."""
        found = self.other.signature.derived.get(predicate)
        if found and predicate in self.ours.derived:
            parameters, body = (
                self.back.variables(found.parameters),
                translated_formula(found.formula, self.back),
            )
            self.redefined[predicate] = Definition(parameters, body)
            rules = [r for r in self.sections[":derived"] if getattr(r[1], "head", "") == predicate]
            text = f"(:derived {self._skeleton(predicate, parameters)} {self.editor.formula(body)})"
            yield self._rewrite(rules, f"the definition of {predicate}", text)

    def retype(self) -> Iterator[Edit]:
        """Take over the other's hierarchy of types, and the types of its constants."""
        constants = {c: self.lent.constants.get(c, t) for c, t in self.ours.constants.items()}
        if any(above != self.lent.types.get(t, above) for t, above in self.ours.types.items()):
            types = {**self.ours.types, **self.lent.types}
            text = " ".join(f"{t} - {parent}" for t, above in types.items() for parent in above)
            yield self._rewrite(self.sections[":types"], "(:types ...)", f"(:types {text})")
        if constants != self.ours.constants:
            text = f"(:constants {' '.join(f'{c} - {t}' for c, t in constants.items())})"
            yield self._rewrite(self.sections[":constants"], "(:constants ...)", text)

    def _rewrite(self, sections: Sequence[Group], old: str, text: str) -> Edit:
        """Put the text in the place of the first section, and remove the others."""
        for section in sections:
            self.editor.replace(section, text if section is sections[0] else "")
        return self.editor.edit(sections[0], "declaration", old, text)

    def declare(self) -> Iterator[Edit]:
        """Declare what the changed actions need and the model lacks. Call this last."""
        changed = Domain(replace(self.combined, derived=self.redefined), self.changed)
        predicates, types, constants = used_names(changed)
        absent = self.other.signature.constants.keys() - self.judged.ours.constants.keys()
        constants |= {self.back.constants[c] for c in absent}
        types |= {self.combined.constants[c] for c in constants}
        types = {t for t in self.combined.types if not types.isdisjoint(self.combined.below(t))}
        new = {
            ":types": [
                f"{t} - {above}"
                for t in sorted(types - self.ours.types.keys())
                for above in self.lent.types[t]
            ],
            ":constants": [
                f"{c} - {self.lent.constants[c]}" if self.combined.types else c
                for c in sorted(constants - self.ours.constants.keys())
            ],
            ":predicates": [
                self._skeleton(p, self.lent.predicates[p])
                for p in sorted(predicates - {*self.ours.predicates, *self.taken_over})
            ],
        }
        whole = Domain(self.combined, {**self.reading.domain.actions, **self.changed})
        definitions = [definition.formula for definition in self.redefined.values()]
        if needs_any_object(whole, definitions) and not needs_any_object(self.reading.domain):
            new[":predicates"].append(f"({ANY_OBJECT} ?x)")
        for keyword, texts in new.items():
            if texts:
                place = self._extend(keyword, texts)
                yield from (self.editor.edit(place, "declaration", new=text) for text in texts)
        taken = predicates & self.taken_over.keys()
        replaced = {self.taken_over[p].name: self.lent.predicates[p] for p in taken}
        yield from self._redeclare(self._widened() | replaced)
        listed = {str(word) for section in self.sections[":requirements"] for word in section}
        typed = replace(self.combined, types=self.ours.types or dict.fromkeys(types, ()))
        mended = Domain(replace(typed, derived={**typed.derived, **self.redefined}), self.changed)
        if listed and ":adl" not in listed:
            had = {*listed, *requirements(self.reading.domain)}
            missing = [r for r in requirements(mended) if r not in had]
            self.editor.append(self.sections[":requirements"][0], *missing)

    def _widened(self) -> dict[str, Sequence[Variable]]:
        """Widen the predicates whose declared types shut out an argument that they now get."""
        wider: dict[str, list[Variable]] = {}
        bodies = [(action.variables(), action.formulas()) for action in self.changed.values()]
        for parameters, formula in self.redefined.values():
            bodies.append(([*parameters, *quantified_in(formula)], [formula]))
        for variables, formulas in bodies:
            types = {**self.combined.constants, **dict(variables)}
            for (predicate, terms), _ in literals_in(*formulas):
                declared = self.ours.predicates.get(predicate, ())
                for position, (term, parameter) in enumerate(zip(terms, declared, strict=False)):
                    agree = self.combined.overlap if term[0] == "?" else self.combined.fits
                    if agree(types[term], parameter.type):
                        continue
                    widened = wider.setdefault(predicate, list(declared))
                    covering = self._above(widened[position].type, types[term])
                    widened[position] = parameter._replace(type=covering)
        return dict(wider)

    def _above(self, one: str, other: str) -> str:
        """Find the narrowest declared type that covers both, as some tools lack `either`."""
        fits = self.combined.fits
        covering = (t for t in (*self.ours.types, "object") if fits(one, t) and fits(other, t))
        return min(covering, key=lambda type_: len(self.combined.below(type_)))

    def _redeclare(self, wider: Mapping[str, Sequence[Variable]]) -> Iterator[Edit]:
        for node in entries(self.sections, ":predicates"):
            if isinstance(node, Group) and node.head in wider:
                text = self._skeleton(node.head, wider[node.head])
                self.editor.replace(node, text)
                old = self._skeleton(node.head, self.ours.predicates[node.head])
                yield self.editor.edit(node, "declaration", old, text)

    def _extend(self, keyword: str, texts: Sequence[str]) -> Group:
        """Add to a section, taking care that untyped names at its end do not get a type."""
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
        ends_untyped = len(section) > 1 and section[-2] != "-"
        if ends_untyped and keyword != ":predicates" and self.combined.types:
            self.editor.append(section, "- object")
        self.editor.append(section, *texts)
        return section

    @property
    def _definition(self) -> Group:
        return self.sections["define"][0]

    def _skeleton(self, name: str, parameters: Sequence[Variable]) -> str:
        return f"({name} {format_variables(parameters, self.combined)}".rstrip() + ")"

    def text(self, keep_lines: bool = False) -> str | None:
        splicer = self.editor.splicer
        return splicer.applied(self.editor.splices, keep_lines) if splicer else None

    def renaming_for(self, repaired: Signature) -> Renaming:
        """Extend the mapping to what the repair has added."""
        forward, actions = inverse(self.back), {}
        for name, (partner, _) in forward.actions.items():
            if name in self.changed:
                paired = name in self.renaming.actions
                wanted = self._partner(name) if paired else self.changed[name]
                position = {place: i for i, (place, _) in enumerate(wanted.parameters)}
                order = tuple(position.get(place) for place, _ in repaired.actions[name])
                actions[name] = Partner(partner, order)
            elif name in self.renaming.actions:
                actions[name] = self.renaming.actions[name]
        predicates = {}
        for name, found in forward.predicates.items():
            spelt = self.taken_over[name].name if name in self.taken_over else name
            if spelt in repaired.predicates and len(found.order) == len(repaired.predicates[spelt]):
                predicates[spelt] = found
        types = {a: b for a, b in forward.types.items() if a in repaired.types}
        constants = {a: b for a, b in forward.constants.items() if a in repaired.constants}
        return Renaming(types | dict(self.renaming.types), constants, predicates, actions)


def _declarations(theirs: Signature, back: Renaming) -> Signature:
    types = {back.type(t): tuple(map(back.type, above)) for t, above in theirs.types.items()}
    types.pop("object", None)
    constants = {back.constants[c]: back.type(t) for c, t in theirs.constants.items()}
    predicates = {
        back.predicates[p].name: reordered(back.variables(parameters), back.predicates[p])
        for p, parameters in theirs.predicates.items()
    }
    return Signature("", types, constants, predicates, {})
