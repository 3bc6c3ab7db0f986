"""Note which actions and effects of a model the logs have tested."""

from typing import NamedTuple

from consam.reference.arithmetic import as_text
from consam.reference.logic import TRUE
from consam.reference.model import Domain, Effect, Update
from consam.simulation.explain import as_written


class Untested(NamedTuple):
    """Lists what the logs never exercised."""

    actions: tuple[str, ...] = ()
    """The actions that no step is known to have run."""
    effects: tuple[tuple[str, str], ...] = ()
    """Each effect of the other actions that never predicted a change, with its action."""


class Coverage:
    """Starts with the whole model untested, and is told of each action and effect that is."""

    def __init__(self, domain: Domain) -> None:
        self._unseen = dict.fromkeys(domain.actions)
        self._untested: dict[str, dict[Effect | Update, None]] = {
            name: dict.fromkeys([*action.effects, *action.updates])
            for name, action in domain.actions.items()
        }

    def succeeded(self, action: str) -> None:
        self._unseen.pop(action, None)

    def untested_effects(self, action: str) -> list[Effect | Update]:
        return list(self._untested[action])

    def tested(self, action: str, effect: Effect | Update) -> None:
        """Note that the effect predicted a change at some step, where the log shows the outcome."""
        self._untested[action].pop(effect, None)

    def untested(self) -> Untested:
        effects = [
            (action, _text(effect))
            for action, own in self._untested.items()
            if action not in self._unseen
            for effect in own
        ]
        return Untested(tuple(self._unseen), tuple(effects))


def _text(effect: Effect | Update) -> str:
    if isinstance(effect, Effect):
        text = str(effect.result)
    else:
        text = f"({effect.kind} {effect.fluent} {as_text(effect.amount)})"
    if effect.antecedent != TRUE:
        text = f"(when {as_written(effect.antecedent)} {text})"
    if effect.variables:
        text = f"(forall ({' '.join(map(str, effect.variables))}) {text})"
    return text
