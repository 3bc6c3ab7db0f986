"""Work out the least that a numeric model must permit, since consam has no numeric learner."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from consam.formats.pddl_reader import read_files
from consam.formats.pddl_writer import format_signature, format_variables
from consam.formats.text import Text
from consam.reference.errors import InputError
from consam.reference.logic import conjoin
from consam.reference.model import Action, Domain
from consam.system.wording import unknown


@dataclass(frozen=True)
class NumericTerms:
    """The terms on which a numeric learner is judged."""

    real: str
    """The text of the real domain."""
    tolerance: Fraction
    """The amount by which a comparison, or a next value, may be off in one step."""
    permits: Mapping[str, str]
    """Maps some actions to the text of a condition under which the model must permit them."""


def least_to_permit(real: Domain, permits: Mapping[str, str]) -> Domain:
    """Return the real domain, with each action confined to where a model must permit it."""
    actions = {}
    for name, condition in permits.items():
        if name not in real.actions:
            raise InputError(f"in 'permits', {unknown('action', name, real.actions)}")
        action = real.actions[name]
        required = _with_precondition(real, action, condition)
        actions[name] = replace(
            action,
            precondition=conjoin([action.precondition, required.precondition]),
            well_defined=conjoin([action.well_defined, required.well_defined]),
        )
    return Domain(real.signature, actions)


def _with_precondition(real: Domain, action: Action, condition: str) -> Action:
    """Read a condition, as the precondition of an action that has these parameters."""
    declarations = format_signature(replace(real.signature, actions={})).rstrip().removesuffix(")")
    parameters = format_variables(action.parameters, real.signature)
    text = (
        f"{declarations}\n(:action {action.name} :parameters ({parameters})\n"
        f":precondition {condition}\n:effect (and)))"
    )
    try:
        (reading,) = read_files([Text(text)]).domains
    except InputError as error:
        raise InputError(f"in 'permits' for {action.name}, {error.cause}") from None
    return reading.domain.actions[action.name]
