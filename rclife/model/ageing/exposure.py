"""From a case's exposure to the laws of `rclife.durability`, for a batch of samples."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from rclife.arrays import Sampled
from rclife.case import Value
from rclife.case.schema import exposure as schema
from rclife.durability import initiation, loss, propagation
from rclife.durability.loss import uneven_loss

# Gives a field's value for the samples.
Read = Callable[[Value], Sampled]


class Decay(NamedTuple):
    """What is left of a bar, as shares of the new one."""

    area: Sampled = 1.0
    strength: Sampled = 1.0
    ductility: Sampled = 1.0


def chloride_of(keys: schema.Fick | schema.FibChloride, read: Read) -> initiation.Chloride:
    """Return the profile of chloride in the cover."""
    surface, initial = read(keys.surface), read(keys.initial)
    if isinstance(keys, schema.FibChloride):
        warmth = initiation.temperature_factor(
            read(keys.temperature), read(keys.temperature_coefficient)
        )
        return initiation.Chloride(
            surface,
            warmth * read(keys.diffusion),
            initial,
            read(keys.ageing),
            read(keys.convection_depth),
        )
    if keys.diffusion:
        return initiation.Chloride(surface, read(keys.diffusion), initial)
    assert keys.water_cement
    diffusion = initiation.diffusion_from_mix(read(keys.water_cement))
    return initiation.Chloride(surface, diffusion, initial)


def front_of(keys: schema.Initiation, read: Read) -> initiation.Front | initiation.GivenStart:
    """Return what decides when steel at some depth starts to corrode."""
    if isinstance(keys, schema.GivenInitiation):
        return initiation.GivenStart(read(keys.time))
    if isinstance(keys, schema.SquareRootCarbonation):
        return initiation.square_root_front(read(keys.coefficient))
    if isinstance(keys, schema.FibCarbonation):
        natural = read(keys.test_factor) * read(keys.inverse_resistance) + read(keys.test_error)
        humidity = initiation.humidity_factor(read(keys.humidity))
        curing = initiation.curing_factor(read(keys.curing), read(keys.curing_exponent))
        weather = initiation.weather_exponent(
            read(keys.driving_rain), read(keys.wetness), read(keys.weather_exponent)
        )
        return initiation.carbonation_front(humidity * curing * natural, read(keys.co2), weather)
    return chloride_of(keys, read).front(read(keys.critical))


def attack_of(keys: schema.Rate | None, cover: Sampled, read: Read) -> propagation.Attack:
    """Return how steel under this cover corrodes, once it has started."""
    if keys is None:
        return propagation.steady_attack(0.0)
    if isinstance(keys, schema.ConstantRate):
        return propagation.steady_attack(read(keys.current))
    unit = {"mm": 1e-3, "cm": 1e-2}[keys.cover_unit]
    current = propagation.vu_stewart_current(read(keys.water_cement), cover, unit)
    return (propagation.decaying_attack if keys.decay else propagation.steady_attack)(current)


def decay_of(
    keys: schema.Exposure,
    penetration: Sampled,
    diameter: Sampled,
    read: Read,
    pit: Sampled | None = None,
) -> Decay:
    """Return what a mean penetration leaves of a bar's weakest section.

    `pit` is the bar's own pitting factor or variate, where each has one.
    """
    if keys.loss == "pitting":
        drawn = read(keys.pitting_factor or keys.pit_variate) if pit is None else pit
        factor = drawn if keys.pitting_factor else loss.pitting_factor(diameter, drawn)
        lost = weakest = loss.pit_loss(factor * penetration, diameter)
    else:
        lost = loss.uniform_loss(penetration, diameter)
        weakest = uneven_loss(lost) if keys.loss == "uneven" else lost
    ductility = loss.ductility_ratio(lost) if keys.ductility_loss else 1.0
    return Decay(1 - weakest, loss.strength_ratio(lost, read(keys.yield_loss)), ductility)


def side_by_side(bars: Sequence[Decay]) -> Decay:
    """Return what is left of equal bars: their forces add, and the first to break counts."""
    area = sum(bar.area for bar in bars)
    force = sum(bar.area * bar.strength for bar in bars)
    strength = np.where(area > 0, force / np.maximum(area, 1e-300), bars[0].strength)[()]
    return Decay(area / len(bars), strength, reduce(np.minimum, (bar.ductility for bar in bars)))


def usual_decay(mass_loss: float) -> Decay:
    """Return what the default laws leave of a bar that has lost this share of its mass."""
    strength = loss.strength_ratio(mass_loss, schema.USUAL_YIELD_LOSS)
    return Decay(1 - uneven_loss(mass_loss), strength, loss.ductility_ratio(mass_loss))
