"""Independent valuations: a lattice and simulations that share no code with the package."""

import math

import numpy as np
from scipy.integrate import quad
from scipy.linalg import solve_banded
from scipy.special import ndtr


def exponents(terms):
    """(α, β), from the roots of the pricing equation's characteristic polynomial."""
    variance = terms.volatility**2
    low, high = sorted(np.roots([variance / 2, terms.asset_drift - variance / 2, -terms.risk_free_rate]))
    return high, -low


def solved_perpetual(terms, flow, low, at_low, high=None, at_high=None):
    """The value of `flow(assets)` a year between two barriers, by finite differences in the log assets."""
    rate, variance = terms.risk_free_rate, terms.volatility**2
    grid, step = np.linspace(math.log(low), math.log(high or low * 1e6), 40_001, retstep=True)
    diffusion, drift = variance / (2 * step**2), (terms.asset_drift - variance / 2) / (2 * step)
    bands = np.outer([diffusion + drift, -2 * diffusion - rate, diffusion - drift], np.ones(len(grid)))
    bands[0, 1] = bands[2, -2] = 0
    bands[1, [0, -1]] = 1
    right = -flow(np.exp(grid))
    right[[0, -1]] = at_low, (-right[-1] / rate if high is None else at_high)
    values = solve_banded((1, 1), bands, right)
    return lambda assets: np.interp(np.log(assets), grid, values)


def debt_at_call_date(terms):
    """The perpetual's value as a function of the assets, and its Black-Cox barrier."""
    coupon = (terms.coupon_rate + terms.step_up) * terms.face_value
    _, beta = exponents(terms)
    low = beta / (beta + 1) * coupon / terms.risk_free_rate
    strike = terms.call_price or terms.face_value
    high = terms.call_barrier if terms.call_style == "american" else None
    alive = solved_perpetual(terms, lambda assets: np.full_like(assets, coupon), low, low, high, strike)
    cap = strike if terms.call_style == "european" else np.inf
    return lambda assets: np.minimum(np.where(assets < low, assets, alive(assets)), cap), low


def lattice_debt(terms, steps, at_call_date, *, callable_from=math.inf):
    """Broadie and Kaya's binomial lattice: shareholders default when equity would be negative."""
    step = terms.protection_years / steps
    rate, payout = terms.risk_free_rate, terms.risk_free_rate - terms.asset_drift
    up = math.exp(terms.volatility * math.sqrt(step))
    chance = (math.exp(terms.asset_drift * step) - 1 / up) / (up - 1 / up)
    levels = terms.asset_value * up ** np.arange(-steps, steps + 1.0)
    flows = (
        -levels * math.expm1(-payout * step)
        + terms.coupon_rate * terms.face_value * math.expm1(-rate * step) / rate
    )
    equity = levels[::2] - at_call_date(levels[::2])
    weights = math.exp(-rate * step) * np.array([chance, 1 - chance])
    for back in range(1, steps + 1):
        equity = np.maximum(np.convolve(equity, weights, "valid") + flows[back:-back:2], 0)
        if (steps - back) * step >= callable_from:
            equity = np.maximum(equity, levels[back:-back:2] - (terms.call_price or terms.face_value))
    return terms.asset_value - equity[0]


def annuity_while_below(terms, level, barrier):
    """1 a year until the call date while the assets are under `level` and have not touched `barrier`."""
    log_drift = terms.asset_drift - terms.volatility**2 / 2
    top, floor = np.log(np.array([level, barrier or 1e-30]) / terms.asset_value)

    def discounted_chance(time):
        def between(origin):
            ends = (np.array([floor, top]) - origin - log_drift * time) / (terms.volatility * math.sqrt(time))
            return ndtr(-ends[0]) - ndtr(-ends[1])

        touched = math.exp(2 * log_drift * floor / terms.volatility**2) * between(2 * floor) if barrier else 0
        return math.exp(-terms.risk_free_rate * time) * (between(0) - touched)

    return quad(discounted_chance, 0, terms.protection_years, epsabs=1e-12)[0] if level > barrier else 0.0


def walk(start, drift, volatility, years, paths, steps, seed):
    """Each step's length, mid time, log assets at both ends, and the Brownian bridge's minimum between."""
    random, step = np.random.default_rng(seed), years / steps
    spread, here = volatility * math.sqrt(step), np.full(paths, math.log(start))
    for index in range(steps):
        move = (drift - volatility**2 / 2) * step + spread * random.standard_normal(paths)
        dip = np.sqrt(move**2 + 2 * spread**2 * random.standard_exponential(paths))
        yield step, (index + 0.5) * step, here, here + move, here + (move - dip) / 2
        here = here + move


def simulated_claims(terms, barrier, growth, flows, recoveries, finals, paths, steps, seed):
    """Claim x path: the discounted cash of claims on a firm that defaults at barrier * exp(growth * t).

    `flows`, `recoveries` and `finals` each map asset levels to one row for each claim.
    """
    rate, years = terms.risk_free_rate, terms.protection_years
    alive, cash = np.ones(paths, bool), 0.0
    log_barrier = math.log(barrier) if barrier else -math.inf
    arguments = terms.asset_value, terms.asset_drift - growth, terms.volatility, years, paths, steps, seed
    for step, time, before, after, lowest in walk(*arguments):
        survives, scale = alive & (lowest > log_barrier), math.exp(growth * time)
        earned = (flows(np.exp(before) * scale) * alive + flows(np.exp(after) * scale) * survives) * step / 2
        cash = cash + math.exp(-rate * time) * (
            earned + recoveries(np.array([barrier * scale])) * (alive & ~survives)
        )
        alive = survives
    return cash + math.exp(-rate * years) * alive * finals(np.exp(after + growth * years))


def simulated_perpetual(terms, paths=20_000, steps=200, seed=1):
    at_call_date, long_run = debt_at_call_date(terms)
    growth, barrier = terms.barrier_growth_rate, terms.initial_barrier
    if barrier is None:
        barrier = long_run * math.exp(-growth * terms.protection_years)
    coupon = terms.coupon_rate * terms.face_value
    return simulated_claims(
        terms, barrier, growth, lambda _: coupon, lambda assets: assets, at_call_date, paths, steps, seed
    )


def simulated_hybrid(terms, paths=20_000, steps=200, seed=2):
    """Senior debt, hybrid and equity, each from its own cash flows."""
    senior_coupon = terms.senior_coupon_rate * terms.senior_face
    later_coupon = (terms.hybrid_coupon_rate + terms.step_up) * terms.hybrid_face
    alpha, beta = exponents(terms)
    long_run = (
        beta
        / (beta + 1)
        * (senior_coupon + later_coupon * terms.omission_ratio**-alpha)
        / terms.risk_free_rate
    )
    omission = terms.omission_ratio * long_run

    def split(assets, senior, hybrid):
        return np.array([senior, hybrid, assets - senior - hybrid])

    def flows(assets):
        coupons = (
            np.full_like(assets, senior_coupon),
            terms.hybrid_coupon_rate * terms.hybrid_face * (assets > omission),
        )
        return split((terms.risk_free_rate - terms.asset_drift) * assets, *coupons)

    def by_priority(assets):
        return split(
            assets,
            np.minimum(assets, terms.senior_face),
            np.clip(assets - terms.senior_face, 0, terms.hybrid_face),
        )

    senior_recovery, hybrid_recovery, _ = by_priority(long_run)
    senior = solved_perpetual(
        terms, lambda assets: np.full_like(assets, senior_coupon), long_run, senior_recovery
    )
    hybrid = solved_perpetual(
        terms, lambda assets: later_coupon * (assets > omission), long_run, hybrid_recovery
    )

    def finals(assets):
        going = split(assets, senior(assets), np.minimum(hybrid(assets), terms.hybrid_face))
        return np.where(assets < long_run, by_priority(assets), going)

    barrier = long_run if terms.protection_barrier == "long-run" else terms.protection_barrier
    return simulated_claims(terms, barrier, 0.0, flows, by_priority, finals, paths, steps, seed)


def simulated_bank(terms, senior_coupon_rate, paths=20_000, steps=200, seed=3):
    """Each path's discounted cash and final state, under the names of the detail."""
    rate, ratio, years = terms.risk_free_rate, terms.min_capital_ratio, terms.maturity_years
    senior, coupon_rate = terms.senior_face, terms.convertible_coupon_rate
    trigger, seizure = (senior + terms.convertible_face) / (1 - ratio), senior / (1 - ratio)
    log_drift = rate - terms.payout_rate - terms.volatility**2 / 2

    def state(log_assets, log_lowest):
        level = np.clip(np.exp(log_lowest), seizure, trigger)
        face, alive = (1 - ratio) * level - senior, log_lowest > math.log(seizure)
        share = (level / trigger) ** (terms.conversion_ratio * (1 - ratio) / ratio)
        coupons = coupon_rate * face + senior_coupon_rate * senior
        dividend = terms.payout_rate * np.exp(log_assets) - (1 - terms.tax_rate) * coupons
        flows = [
            coupon_rate * face + (1 - share) * dividend,
            share * dividend,
            np.full(paths, senior_coupon_rate * senior),
        ]
        return face, share, alive, np.array(flows) * alive

    lowest = np.full(paths, math.log(terms.asset_value))
    _, _, alive, flows = state(lowest, lowest)
    cash, ends = 0.0, np.full(paths, float(years))
    for step, time, _, log_assets, dip in walk(
        terms.asset_value, rate - terms.payout_rate, terms.volatility, years, paths, steps, seed
    ):
        lowest = np.minimum(lowest, dip)
        face, share, survives, later_flows = state(log_assets, lowest)
        cash = cash + math.exp(-rate * time) * (flows + later_flows) * step / 2
        ends[alive & ~survives] = time
        alive, flows = survives, later_flows

    assets = np.where(alive, np.exp(log_assets), seizure)
    shock = (np.log(assets / terms.asset_value) - log_drift * ends) / terms.volatility
    own_shock = np.sqrt(ends) * np.random.default_rng(seed + 1).standard_normal(paths)
    volatility, correlation = terms.market_to_book_volatility, terms.market_to_book_correlation
    market_to_book = terms.market_to_book_initial * np.exp(
        volatility * (correlation * shock + math.sqrt(1 - correlation**2) * own_shock)
        - volatility**2 / 2 * ends
    )
    equity = market_to_book * (assets - face - senior) * np.where(alive, 1, terms.equity_recovery)
    repaid = senior * np.where(alive, 1, terms.senior_recovery)
    cash = cash + np.exp(-rate * ends) * np.array([face + (1 - share) * equity, share * equity, repaid])
    return {
        "convertible_value": cash[0],
        "original_equity_value": cash[1],
        "senior_value": cash[2],
        "expected_face_converted": terms.convertible_face - face,
        "original_holders_share": share,
        "conversion_probability": lowest < math.log(trigger),
        "seizure_probability": ~alive,
    }
