"""The market premium: each bond's own, and the one that fits the universe."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhybrid.arrays import Floats
from xlhybrid.rockbottom.model import Model

# With fewer, one name would set the premium.
MIN_QUOTES = 3
_PREMIUM_RANGE = (-1.0, 10.0)
_STENCIL = np.array([-1e-5, 0, 1e-5])
_MAX_ROUNDS = 60
# Close to its call, a bond that will not be called has a spread that is many times as sensitive to the
# premium as the others. Uncapped, it would outvote them all.
_MAX_RELATIVE_WEIGHT = 3


@dataclass(frozen=True)
class Premium:
    rate: float
    notes: tuple[str, ...] = ()


def implied_premiums(model: Model) -> Floats:
    """For each quoted bond, the premium at which the model meets its price; NaN if there is none."""
    targets = np.array([bond.quoted_dirty_price for bond in model.bonds], dtype=float)
    spreads = np.array([bond.quoted_spread_bp for bond in model.bonds], dtype=float) / 1e4
    premiums = np.minimum(np.maximum(0.8 * spreads, 0), 0.1)
    # Halley's method cubes the error each round, unless an economic call puts kinks in the price.
    last_step = 1e-7 if model.market.settings.call_rule == "economic" else 1e-4
    lowest, highest = (np.full(len(targets), bound) for bound in _PREMIUM_RANGE)
    found, active = np.full(len(targets), np.nan), np.arange(len(targets))
    for _ in range(_MAX_ROUNDS):
        values = model.values(premium=premiums[:, None] + _STENCIL)
        with np.errstate(all="ignore"):
            below, gap, above = np.log(values / targets[:, None]).T
            slope, curvature = (above - below) / 2, above - 2 * gap + below
            steps = -_STENCIL[2] * gap / (slope * np.maximum(1 - gap * curvature / (2 * slope**2), 0.3))
        is_done = np.abs(steps) < last_step
        found[active[is_done]] = (premiums + steps)[is_done]
        going = ~is_done & (highest - lowest > 1e-9)
        if not going.any():
            break
        is_too_high = values[:, 1] < targets
        lowest, highest = np.where(is_too_high, lowest, premiums), np.where(is_too_high, premiums, highest)
        halved = np.minimum((lowest + highest) / 2, 2 * np.abs(premiums) + 0.02)
        premiums = np.where(
            (premiums + steps > lowest) & (premiums + steps < highest), premiums + steps, halved
        )
        if going.sum() < len(going) / 2:
            model = model.only(going)
            active, targets, premiums, lowest, highest = (
                each[going] for each in (active, targets, premiums, lowest, highest)
            )
    return found


def fit_premium(model: Model, implied: Floats) -> Premium:
    """The premium with the least absolute gap between model and market spreads.

    A bond's gap is its slope times the distance from its implied premium, so the best premium is the median
    of those, weighted by slope. Slopes change a little with the premium, so this is repeated until it recurs.
    """
    usable = np.isfinite(implied)
    if usable.sum() < MIN_QUOTES:
        note = (
            f"No market premium is used: a fit needs {MIN_QUOTES} quoted bonds that can be priced, and there "
            f"are {usable.sum()}. Spreads cover historical losses only; add quotes or set market_premium_bp"
        )
        return Premium(0.0, (note,))
    if not usable.all():
        model, implied = model.only(usable), implied[usable]
    quotes_bp = np.array([bond.quoted_spread_bp for bond in model.bonds], dtype=float)
    premium = _weighted_median(implied, np.ones(len(implied)))
    gaps_bp: dict[float, Floats] = {}
    while premium not in gaps_bp:
        spreads_bp = model.spreads_bp(model.values(premium=premium + _STENCIL[1:]))
        gaps_bp[premium] = np.nan_to_num(np.abs(spreads_bp[:, 0] - quotes_bp))
        slopes = np.maximum(np.nan_to_num(spreads_bp[:, 1] - spreads_bp[:, 0]), 1e-12)
        shares = np.minimum(_MAX_RELATIVE_WEIGHT * np.median(slopes) / slopes, 1)
        premium = _weighted_median(implied, shares * slopes)
    best = min(gaps_bp, key=lambda tried: float(shares @ gaps_bp[tried]))
    notes = [
        f"Market premium {1e4 * best:.1f} bp, fitted to {len(implied)} quotes "
        f"with a mean absolute gap of {gaps_bp[best].mean():.0f} bp"
    ]
    if capped := [bond.bond.isin for bond, share in zip(model.bonds, shares, strict=True) if share < 1]:
        notes.append(f"Given less weight in the fit, as they are very sensitive to it: {_listed(capped)}")
    return Premium(best, tuple(notes))


def _weighted_median(values: Floats, weights: Floats) -> float:
    order = values.argsort(kind="stable")
    totals = weights[order].cumsum()
    return float(values[order[totals.searchsorted(totals[-1] / 2)]])


def _listed(ids: Sequence[str], most: int = 5) -> str:
    return ", ".join(ids[:most]) + (f" and {len(ids) - most} more" if len(ids) > most else "")
