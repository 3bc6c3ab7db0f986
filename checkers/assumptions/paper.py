"""Is a real domain within the paper's own assumptions, so that `learn --paper` covers it?"""

from collections.abc import Iterator

from consam.learning.paper import unsupported_declarations
from consam.learning.shapes import is_constant_in_a_pattern, parts_of
from consam.reference.logic import Literal
from consam.reference.model import Action, Domain


def beyond_the_paper(domain: Domain) -> Iterator[str]:
    """Yield each feature that the general learner would cover, and the reference does not."""
    yield from list(unsupported_declarations(domain.signature))[:1]
    for action in domain.actions.values():
        yield from dict.fromkeys(_of_action(action))


def _of_action(action: Action) -> Iterator[str]:
    under = [(e.result, e.variables) for e in action.effects]
    under += [(p, bound) for p, bound in parts_of(action.precondition) if isinstance(p, Literal)]
    for literal, variables in under:
        types = [variable.type for variable in variables]
        for type_ in types:
            if types.count(type_) > 1 or type_ in dict(action.parameters).values():
                yield f"two terms of {action.name} can name one {type_}, against inductive binding"
        if not is_constant_in_a_pattern(literal) and dict(variables).keys() - {*literal.atom.args}:
            yield f"{action.name} has a variable that {literal} leaves out"
