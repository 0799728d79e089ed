"""The structural models beside a simulation and a lattice. Run with `python -m benchmarks.structural`.

Our times are those of the spreadsheet functions, so they include reading the arguments. Nothing is cached.
A par coupon is set against one valuation by the other method, although a search would need several.
"""

import math
import time

import numpy as np

from benchmarks.timing import best_seconds, print_machine
from tests.structural import oracles
from xlhybrid import udfs
from xlhybrid.structural import ContingentCapital, HybridCapital, Perpetual

# The 2010 thesis simulates 20,000 daily paths. Mjøs and Persson's Tables 4 and 5 take 10,000 steps a year.
PATHS, DAYS_A_YEAR = 20_000, 252
LATTICE_STEPS_A_YEAR = (1_000, 10_000)
PRICE_MS, COUPON_MS, OPTIMAL_MS, GRID_MS = 1, 20, 100, 20

# The papers' base cases.
FIRM = {"asset_value": 100, "risk_free_rate": 0.05, "asset_drift": 0.02, "volatility": 0.2}
PERPETUAL = {**FIRM, "face_value": 70, "coupon_rate": 0.08, "protection_years": 10}
HYBRID = {
    **FIRM, "senior_face": 60, "hybrid_face": 15, "senior_coupon_rate": 0.052, "hybrid_coupon_rate": 0.097,
    "protection_years": 10, "step_up": 0.01, "omission_ratio": 1.05,
}  # fmt: skip
BANK = {
    "asset_value": 100, "senior_face": 81, "convertible_face": 9, "convertible_coupon_rate": 0.06,
    "min_capital_ratio": 0.04, "risk_free_rate": 0.05, "volatility": 0.08, "maturity_years": 1.5,
    "payout_rate": 0.03, "tax_rate": 0.3, "equity_recovery": 0.3, "senior_recovery": 0.95,
}  # fmt: skip
GRID = {
    "asset_value": np.linspace(100, 200, 20)[:, None].tolist(),
    "volatility": [np.linspace(0.2, 0.4, 20).tolist()],
}


def daily_perpetual(terms, at_call_date, barrier):
    """The thesis's method. It pays the barrier after a day's fall through it, so it comes out high."""
    random, rate, days = np.random.default_rng(1), terms.risk_free_rate, terms.protection_years * DAYS_A_YEAR
    drift = (terms.asset_drift - terms.volatility**2 / 2) / DAYS_A_YEAR
    spread = terms.volatility / math.sqrt(DAYS_A_YEAR)
    height, days_alive = np.full(PATHS, math.log(terms.asset_value / barrier)), np.zeros(PATHS, np.int32)
    alive = np.ones(PATHS, bool)
    for _ in range(days):
        days_alive += alive
        height += random.normal(drift, spread, PATHS)
        alive &= height > 0
    discount = np.exp(-rate * days_alive / DAYS_A_YEAR)
    final = np.where(alive, at_call_date(barrier * np.exp(height)), barrier)
    return terms.coupon_rate * terms.face_value / rate * (1 - discount) + discount * final


def timed(job, rounds):
    """The job's result and its best time."""
    best = math.inf
    for _ in range(rounds):
        start = time.perf_counter()
        result = job()
        best = min(best, time.perf_counter() - start)
    return result, best


def simulation(name, job):
    cash, seconds = timed(job, rounds=3)
    error = cash.std() / math.sqrt(PATHS)
    print(f"\n{name}. {PATHS:,} daily paths: {cash.mean():.3f} +/- {error:.3f} in {1e3 * seconds:,.0f} ms")
    return seconds


def report(name, function, inputs, target_ms, *rival_seconds):
    result = np.array(function(**inputs), dtype=float)  # A failed cell is text, and stops the run here.
    (seconds,) = best_seconds(lambda: function(**inputs), rounds=20, calls=3)
    ratios = " and ".join(f"{result.size * each / seconds:,.0f}" for each in rival_seconds)
    verdict = "under" if 1e3 * seconds < target_ms else "OVER"
    shown = f"{result:9.5f}" if result.size == 1 else " " * 9
    print(f"  {name:28}{shown}{1e3 * seconds:8.2f} ms, {verdict} {target_ms:<4}{ratios} times faster")


def less_coupons(inputs):
    return {name: value for name, value in inputs.items() if "coupon" not in name}


def closed_forms(prefix, inputs, simulation_seconds, variant=""):
    price, coupon = getattr(udfs, f"{prefix}_PRICE"), getattr(udfs, f"{prefix}_COUPON")
    report(f"Price{variant}", price, inputs, PRICE_MS, simulation_seconds)
    report(f"Par coupon{variant}", coupon, less_coupons(inputs), COUPON_MS, simulation_seconds)
    report(f"20 x 20 grid{variant}", price, {**inputs, **GRID}, GRID_MS, simulation_seconds)


def perpetual(name, **call):
    terms = Perpetual(**PERPETUAL, **call)
    at_call_date, barrier = oracles.debt_at_call_date(terms)
    seconds = simulation(name, lambda: daily_perpetual(terms, at_call_date, barrier))
    closed_forms("PERP", {**PERPETUAL, **call}, seconds)
    return seconds


def perpetuals():
    perpetual("European call", call_style="european")
    seconds = perpetual("American call at 100", call_style="american", call_barrier=100)
    closed_forms("PERP", {**PERPETUAL, "call_style": "american"}, seconds, ", best barriers")


def hybrid_and_contingent_capital():
    """These two papers have no simulation, so the rival is that of the tests, with its Brownian bridge."""
    terms = HybridCapital(**HYBRID)
    days = round(terms.protection_years * DAYS_A_YEAR)
    seconds = simulation("Hybrid capital", lambda: oracles.simulated_hybrid(terms, PATHS, days)[1])
    closed_forms("HYBRID", HYBRID, seconds)
    by_rule = {**less_coupons(HYBRID), "protection_barrier": "minimise-senior"}
    report("Par coupon, minimise-senior", udfs.HYBRID_COUPON, by_rule, COUPON_MS, seconds)

    bank, senior_coupon_rate = ContingentCapital(**BANK), udfs.COCO_SENIOR_COUPON(**less_coupons(BANK))
    days = round(bank.maturity_years * DAYS_A_YEAR)
    seconds = simulation(
        "Contingent capital",
        lambda: oracles.simulated_bank(bank, senior_coupon_rate, PATHS, days)["convertible_value"],
    )
    closed_forms("COCO", BANK, seconds)


def optimal_default():
    inputs = {**PERPETUAL, "call_style": "european", "default_rule": "optimal"}
    terms, lattice_seconds = Perpetual(**inputs), []
    at_call_date, _ = oracles.debt_at_call_date(terms)
    print()
    for steps_a_year in LATTICE_STEPS_A_YEAR:
        steps = steps_a_year * terms.protection_years
        value, seconds = timed(lambda steps=steps: oracles.lattice_debt(terms, steps, at_call_date), rounds=1)
        lattice_seconds.append(seconds)
        print(
            f"Optimal default. Lattice, {steps_a_year:,} steps a year: {value:.5f} in {1e3 * seconds:,.0f} ms"
        )
    report("Price", udfs.PERP_PRICE, inputs, OPTIMAL_MS, *lattice_seconds)
    report("Par coupon", udfs.PERP_COUPON, less_coupons(inputs), OPTIMAL_MS, *lattice_seconds)


if __name__ == "__main__":
    print_machine()
    perpetuals()
    hybrid_and_contingent_capital()
    optimal_default()
