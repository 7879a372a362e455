"""The scenarios as rival explanations of what was observed.

    P(s | E) ∝ P(s) P(E | s)

A measured settlement, or an event in a settled state, has another likelihood in each scenario that
has moved by then. Each of those is updated by itself, so its rows are given both the scenario and
the observations. The others share the update of the intact structure.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rclife.arrays import Ints
from rclife.case import Case
from rclife.case.checks.observations import event_age
from rclife.case.schema.limit_states import Structural, System
from rclife.case.schema.observations import Event, Measurement
from rclife.case.schema.scenarios import INTACT, groups_of
from rclife.probability.importance.weighted import WeightedSample
from rclife.probability.intervals import Z
from rclife.probability.updating.update import Update

# The intact structure speaks for the run unless another state is this much likelier.
_CLEARLY = 2.0
# Events this likely were counted in samples of the readings alone, to a few percent or better.
_COMMON = 0.5
# The samples that weigh the readings, to about 0.3%.
_BLOCKS, _BLOCK, _STREAM = 16, 2048, 0x5CE


@dataclass
class State:
    """The update in one scenario. Its sample has the run's row `numbers[i]` as `own[i]`."""

    scenario: str
    update: Update
    numbers: Ints
    own: Ints
    # The weighted sample of its estimates.
    sample: WeightedSample | None = None


class Chance(NamedTuple):
    """A scenario's probability given the observations, with its 95% bounds."""

    probability: float
    lower: float
    upper: float


def on_frame(event: Event, case: Case) -> bool:
    """Tell whether a scenario can change an event."""
    return isinstance(case.limit_states[event.limit_state], Structural | System)


def is_settled(event: Event, case: Case) -> bool:
    """Tell whether an event came after the settlements of whichever scenario is true."""
    follows = bool(case.time) if event.settled is None else event.settled
    return follows and event.scenario is None and on_frame(event, case)


def state_of(event: Event, case: Case, scenario: str) -> str:
    """Return the scenario whose rows hold an event, if the structure is in `scenario`."""
    return scenario if is_settled(event, case) else event.scenario or INTACT


def known_scenarios(case: Case) -> list[str]:
    """Return the scenarios that an event says the structure is in."""
    named = (each.scenario for each in case.observations if isinstance(each, Event))
    return sorted({name for name in named if name and name != INTACT})


def told_apart(case: Case) -> Iterator[str]:
    """Yield the scenarios in which the observations would differ from the intact structure's.

    One that removes members or changes loads is a hazard to come, on which they are silent.
    """
    for name in sorted(case.scenarios):
        if any(sees(seen, case, name) for seen in case.observations):
            yield name


def sees(seen: Event | Measurement, case: Case, name: str) -> bool:
    """Tell whether an observation would differ in a scenario from the intact structure's."""
    scenario = case.scenarios[name]
    moved = {} if scenario.alters else scenario.settlements
    if isinstance(seen, Event):
        age, differs = event_age(seen, case), bool(moved) and is_settled(seen, case)
    else:
        age, differs = seen.time or 0.0, seen.node in moved or seen.relative_to in moved
    return differs and not (case.time and scenario.settles and scenario.settles.share(age) == 0)


def reads_as_intact(case: Case, name: str) -> bool:
    """Tell whether no reading would differ in a scenario, whatever its events do."""
    readings = (each for each in case.observations if isinstance(each, Measurement))
    return name == INTACT or not any(sees(seen, case, name) for seen in readings)


def state_behind(case: Case, name: str) -> str:
    """Return the scenario whose settlements a hazard repeats, or else the scenario itself.

    Such a hazard strikes the structure in that state, and so shares its update.
    """
    own = case.scenarios.get(name)
    if not (own and own.alters and own.settlements):
        return name
    alike = (
        other
        for other, each in sorted(case.scenarios.items())
        if not each.alters and (each.movements, each.settles) == (own.movements, own.settles)
    )
    return next(alike, name)


def with_sharper_evidence(update: Update, seed: int) -> Update:
    """Weigh the readings on many more samples, which costs no run of the model.

    Rare events have moved the density away from the readings alone, and keep their own estimate.
    """
    posterior, summary, events = update.posterior, update.summary, update.event_chances.prod()
    if events < _COMMON:
        return update
    generator = np.random.default_rng([seed, _STREAM])
    blocks = (posterior.base.draw(generator, _BLOCK) for _ in range(_BLOCKS))
    weights = np.hstack([np.exp(posterior.read(v)[1] + posterior.base.weigh(v)[0]) for v in blocks])
    variance = weights.var() / weights.mean() ** 2 / weights.size
    variance += max(1 - events, 0.0) / summary.effective_samples
    log = float(posterior.offset + np.log(weights.mean() * events))
    sharper = replace(summary, log_evidence=log, evidence_cov=float(np.sqrt(variance)))
    return replace(update, summary=sharper)


def likeliest(case: Case, updates: Mapping[str, Update]) -> str:
    """Return the scenario whose update speaks for the run."""
    distinct, priors = set(told_apart(case)), prior_chances(case).values()

    def weight(name: str) -> float:
        alike = {name} if name != INTACT else {INTACT, *case.scenarios} - distinct
        if known := [each for each in known_scenarios(case) if any(each in g for g in priors)]:
            return float(bool(alike.intersection(known)))
        given = [sum(group.get(each, 0.0) for each in alike) for group in priors if name in group]
        return max(given, default=1.0) * (_CLEARLY if name == INTACT else 1.0)

    def rank(name: str) -> float:
        return float(np.log(weight(name) + 1e-300)) + updates[name].summary.log_evidence

    return max(updates, key=rank)


def updated_chances(case: Case, updates: Mapping[str, Update]) -> dict[str, dict[str, Chance]]:
    """Apply Bayes' rule to each group. One of which no member is possible is left out."""
    distinct, found = set(told_apart(case)), {}
    for group, priors in prior_chances(case).items():
        if known := priors.keys() & known_scenarios(case):
            found[group] = {name: Chance(*[float(name in known)] * 3) for name in priors}
            continue
        hazards = {n for n in priors if n in case.scenarios and case.scenarios[n].alters}
        state = {n: n if n in distinct else INTACT for n in priors if n not in hazards}
        shares: dict[str, float] = {}
        for name in (n for n in state if state[n] in updates and priors[n] > 0):
            shares[state[name]] = shares.get(state[name], 0.0) + priors[name]
        if not shares:
            continue
        logs = np.array(
            [np.log(shares[name]) + updates[name].summary.log_evidence for name in shares]
        )
        errors = np.exp(Z * np.array([updates[name].summary.evidence_cov for name in shares]))
        weights, room = np.exp(logs - logs.max()), 1 - sum(priors[name] for name in hazards)
        pairs = (weights, weights), (weights / errors, weights * errors)
        # Each bound has a state's own weight at one end, and those of the others at the other.
        figures = [
            ours / (ours + (theirs.sum() - theirs)) for ours, theirs in (*pairs, pairs[1][::-1])
        ]
        of_state = dict(zip(shares, room * np.transpose(figures), strict=True))
        found[group] = {name: Chance(*[priors[name]] * 3) for name in priors}
        for name, own in state.items():
            share = priors[name] / shares[own] if own in shares else 0.0
            found[group][name] = Chance(*(share * of_state.get(own, np.zeros(3))).tolist())
    return found


def prior_chances(case: Case) -> dict[str, dict[str, float]]:
    """Return each group's probabilities, with what is left of 1 for the intact structure."""
    return {
        name: group | {INTACT: group.get(INTACT, 0.0) + max(round(1 - sum(group.values()), 12), 0)}
        for name, group in sorted(groups_of(case.scenarios).items())
    }
