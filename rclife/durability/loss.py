"""What a bar loses to corrosion. Losses are shares of its first area, from 0 to 1."""

import numpy as np

from rclife.arrays import Sampled

# Deepest pit over mean penetration in 100 mm of bar: a Gumbel variable, by bar diameter.
PIT_GAUGE = 0.1
_PIT_DIAMETERS = (0.010, 0.016, 0.027)
_PIT_MEANS = (5.65, 6.2, 7.1)
_PIT_COVS = (0.22, 0.18, 0.17)
# The diameter falls by α times the mean penetration: α is 2 for an even attack, and 4 to 8 with
# pits (Rodríguez, Ortega and Casal, 1997). The mildest of that range is twice the even attack.
_UNEVENNESS = 4 / 2


def uniform_loss(penetration: Sampled, diameter: Sampled) -> Sampled:
    """The diameter falls by twice the penetration, to zero and no further."""
    return 1 - np.maximum(1 - 2 * penetration / diameter, 0.0) ** 2


def uneven_loss(mass_loss: Sampled) -> Sampled:
    """The share of area lost at the weakest section, from the share of mass lost along the bar."""
    mean_diameter_loss = 1 - np.sqrt(1 - np.clip(mass_loss, 0.0, 1.0))
    return 1 - np.maximum(1 - _UNEVENNESS * mean_diameter_loss, 0.0) ** 2


def pit_loss(depth: Sampled, diameter: Sampled) -> Sampled:
    """The share cut out by a hemispherical pit whose centre is on the bar's surface."""
    ratio = np.clip(depth / diameter, 0.0, 1.0)
    # The two circular segments of Val and Melchers, whose angles are both set by this one.
    angle = np.arcsin(ratio)
    return (2 * angle + 2 * ratio * (ratio * (np.pi - 2 * angle) - np.sqrt(1 - ratio**2))) / np.pi


def pitting_factor(diameter: Sampled, variate: Sampled) -> Sampled:
    """The pitting factor of a bar that lies `variate` standard deviations above the mean."""
    mean = np.interp(diameter, _PIT_DIAMETERS, _PIT_MEANS)
    return mean * (1 + np.interp(diameter, _PIT_DIAMETERS, _PIT_COVS) * variate)


def strength_ratio(loss: Sampled, per_percent: Sampled) -> Sampled:
    """fy / fy0 = 1 - α Q, with Q in percent (Du, Clark and Chan, 2005)."""
    return np.clip(1 - 100 * per_percent * loss, 0.0, 1.0)


def ductility_ratio(loss: Sampled) -> Sampled:
    """εu / εu0 = 0.1521 (Q/100)^-0.4583, which falls below 1 at a loss of 1.6%."""
    return np.minimum(0.1521 * np.maximum(loss, 0.01) ** -0.4583, 1.0)
