"""Describe the changes to an action in words, and make them as splices of its file."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from consam.checkers.comparison.repair.minimal_edit import Conjunction, Mend, antecedents_for
from consam.checkers.pairing.renaming import Renaming
from consam.checkers.safety.translation import translated_effect, translated_formula
from consam.formats.layout import Layout, Leaf
from consam.formats.pddl_writer import format_effects, format_formula, format_variables
from consam.formats.sexpr import Group
from consam.formats.splicing import Splice, Splicer
from consam.reference.logic import TRUE, Formula, Literal, Variable, predicates_in
from consam.reference.model import Action, Effect, Signature


class Edit(NamedTuple):
    """Describes one change to a model, at a line of its file."""

    file: str
    line: int
    kind: str
    """It is "add", "drop" or "replace"."""
    part: str
    """It is "precondition", "effect", "condition", "parameter", "action" or "declaration"."""
    old: str = ""
    new: str = ""
    of: str = ""
    """The results that the condition governs, if the part is a condition."""

    @property
    def text(self) -> str:
        names = {
            "condition": f"the condition of {self.of}",
            "parameter": "the parameters",
            "action": "the actions",
            "declaration": "the declarations",
        }
        where = names.get(self.part, f"the {self.part}")
        if self.kind == "replace":
            return f"replace {self.old} with {self.new} in {where}"
        return f"add {self.new} to {where}" if self.new else f"drop {self.old} from {where}"

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.text}"

    def as_json(self) -> dict[str, Any]:
        return {**self._asdict(), "text": self.text}


class Editor:
    """Gathers the edits of one file. Without a splicer, it only words them."""

    def __init__(
        self, file: str, signature: Signature, splicer: Splicer | None, spelling: Renaming
    ) -> None:
        """Begin with no edits. `spelling` gives the words as they are to stand in the file."""
        self.file = file
        self.signature = signature
        self.splicer = splicer
        self.spelling = spelling
        self.splices: list[Splice] = []

    def edit(self, node: Group, part: str, old: str = "", new: str = "", of: str = "") -> Edit:
        """Describe an edit at a node, without making it."""
        if old and new:
            kind = "replace"
        elif old:
            kind = "drop"
        else:
            kind = "add"
        old, new = " ".join(old.split()), " ".join(new.split())
        return Edit(self.file, node.line, kind, part, old, new, of)

    def replace(self, node: Group, text: str) -> None:
        """Replace a node of the file, or remove it if the text is empty."""
        splicer = self.splicer
        if splicer is not None:
            self.splices.append(splicer.replace(node, text) if text else splicer.remove(node))

    def append(self, node: Group, *texts: str) -> None:
        if self.splicer:
            self.splices += [self.splicer.append(node, text) for text in texts]

    def of_action(self, original: Action, layout: Layout, mend: Mend) -> Iterator[Edit]:
        """Make all the changes to one action, and yield the description of each."""
        yield from self._parameters(original, layout, mend.action)
        node = layout.fields.get(":precondition")
        yield from self._conjunction(layout, node, mend.precondition, "precondition")
        for when, leaves, change in mend.conditions:
            results = " ".join(str(leaf.effect.result) for leaf in leaves)
            yield from self._conjunction(layout, when.node, change, "condition", results)
        yield from self._effects(layout, mend.dropped, list(mend.added))

    def _parameters(self, original: Action, layout: Layout, mended: Action) -> Iterator[Edit]:
        if mended.parameters == original.parameters:
            return
        node, own = layout.fields.get(":parameters"), {p.name: p for p in original.parameters}
        wanted = {p.name: p for p in mended.parameters}
        for name in (name for name in own | wanted if own.get(name) != wanted.get(name)):
            old, new = (self._variables([s[name]]) if name in s else "" for s in (own, wanted))
            yield self.edit(layout.section if node is None else node, "parameter", old, new)
        if node is None:
            self.append(layout.section, f":parameters ({self._variables(mended.parameters)})")
        else:
            self.replace(node, f"({self._variables(mended.parameters)})")

    def _variables(self, variables: Sequence[Variable]) -> str:
        return format_variables(variables, self.signature)

    def _conjunction(
        self, layout: Layout, node: Group | None, change: Conjunction, part: str, of: str = ""
    ) -> Iterator[Edit]:
        """Change a precondition or a condition. A dropped and an added part may be one edit."""
        added = list(change.added)
        where = layout.section if node is None else node
        is_only_change = len(added) == len(change.dropped) == 1
        texts: dict[int, str] = {}
        for i, old in enumerate(change.dropped):
            new = next((f for f in added if is_only_change or _akin(old.formula, f)), None)
            if new is not None:
                added.remove(new)
            texts[i] = self.formula(new) if new else ""
            yield self.edit(old.node, part, self.formula(old.formula), texts[i], of)
        yield from (self.edit(where, part, "", self.formula(formula), of) for formula in added)
        changed = [(old.node, old.alone, texts[i]) for i, old in enumerate(change.dropped)]
        self._rewrite(layout, node, ":precondition", changed, [self.formula(f) for f in added])

    def _effects(
        self, layout: Layout, dropped: Sequence[Leaf], added: list[Effect]
    ) -> Iterator[Edit]:
        """Change the effects. One that only lacks a condition is wrapped where it stands."""
        node = layout.fields.get(":effect")
        is_only_change = len(added) == len(dropped) == 1
        changed: list[tuple[Group, bool, str]] = []
        moved: list[str] = []
        for leaf in dropped:
            same = (e for e in added if any(True for _ in antecedents_for(leaf.effect, e)))
            akin = (e for e in added if is_only_change or _akin(leaf.effect.result, e.result))
            new = next(chain(same, akin), None)
            if new is not None:
                added.remove(new)
            text = self._effect(new) if new else ""
            condition = new and next(antecedents_for(leaf.effect, new), None)
            if condition and leaf.is_plain and not leaf.whens:
                test, result = self.formula(condition), str(leaf.effect.result)
                yield self.edit(leaf.node, "condition", "", test, result)
                wrapped = f"(when {test} {result})"
                changed.append((leaf.node, leaf.node is node, wrapped))
                continue
            yield self.edit(leaf.node, "effect", self._effect(leaf.effect), text)
            in_place = leaf.is_outermost
            changed.append((leaf.removable, leaf.alone, text if in_place else ""))
            if text and not in_place:
                moved.append(text)
        groups: dict[object, list[Effect]] = {}
        for effect in added:  # results that share a condition are added together
            key = (effect.variables, effect.antecedent) if effect.antecedent != TRUE else effect
            groups.setdefault(key, []).append(effect)
        texts = [self._effect(*group) for group in groups.values()]
        where = layout.section if node is None else node
        yield from (self.edit(where, "effect", "", text) for text in texts)
        self._rewrite(layout, node, ":effect", changed, [*moved, *texts])

    def _rewrite(
        self,
        layout: Layout,
        node: Group | None,
        keyword: str,
        changed: Sequence[tuple[Group, bool, str]],
        added: Sequence[str],
    ) -> None:
        """Replace or remove parts of a conjunction, and add to it. It may not be an `and` yet."""
        for part, alone, text in changed:
            if part is node:
                parts = [text, *added] if text else list(added)
                joined = f"({' '.join(['and', *parts])})"
                self.replace(part, parts[0] if len(parts) == 1 else joined)
                return
            self.replace(part, text or ("(and)" if alone else ""))
        if not added:
            return
        if node is None:
            self.append(layout.section, f"{keyword} (and {' '.join(added)})")
        elif node.head == "and":
            self.append(node, *added)
        elif not node:
            self.replace(node, f"(and {' '.join(added)})")
        elif self.splicer:
            self.splices += self.splicer.surround(node, "(and ", f" {' '.join(added)})")

    def formula(self, formula: Formula) -> str:
        return format_formula(translated_formula(formula, self.spelling), self.signature)

    def _effect(self, *effects: Effect) -> str:
        return format_effects(
            (translated_effect(e, self.spelling) for e in effects), self.signature
        )


def _akin(old: Formula, new: Formula) -> bool:
    """Tell whether one formula is plainly a slip for the other."""
    if isinstance(old, Literal) and isinstance(new, Literal):
        same_kind = old.atom.predicate == new.atom.predicate and old.positive == new.positive
        return same_kind or old.atom == new.atom
    return type(old) is type(new) and not predicates_in(old).isdisjoint(predicates_in(new))
