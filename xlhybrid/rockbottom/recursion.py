"""The one recursion. With x the payoff at the end of a step in each rating, the value at its start is

    discount * (mean(x) - risk_charge * sqrt(step_years) * sd(x))

Arrays run over (bond, scenario, state), and the last state is default. Schedules of different lengths
are lined up at their ends, and each bond's value is read off when the walk back reaches its first step.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhybrid.arrays import Flags, Floats, Integers
from xlhybrid.rockbottom.schedule import PAR, Schedule

# Batches are cut to sizes that stay in the processor's cache, which also keeps memory flat.
_BONDS_PER_STACK = 128
_CELLS_PER_BLOCK = 16_000
_MAX_POLICY_ROUNDS = 60


@dataclass(frozen=True)
class Dynamics:
    """What all bonds in a run share."""

    migration_over: Callable[[Floats], Floats]  # Spans in years, to a square matrix for each.
    risk_charge: float = 0.0  # The information ratio over the root of the diversity score.
    economic_call: bool = False


class Scenarios(NamedTuple):
    """Arrays of one shape: (bond, scenario)."""

    state: Integers
    last_calling_state: Integers
    first_deferring_state: Integers
    recovery: Floats
    premium: Floats  # Added to the continuous discount rate.


class _Step(NamedTuple):
    """A step's discounted payoff is min(keep * value of going on + cash, cap)."""

    keep: Floats
    cash: Floats
    cap: Floats | None
    discount: Floats
    arrears: Floats | None  # The discounted coupon, where it is deferred but still owed.


class Recursion:
    """Schedules made ready to be valued, under as many sets of scenarios as are needed."""

    def __init__(self, schedules: Sequence[Schedule], dynamics: Dynamics) -> None:
        alike = defaultdict(list)
        for index in sorted(range(len(schedules)), key=lambda index: len(schedules[index].coupons)):
            alike[schedules[index].regular_years, schedules[index].perpetual].append(index)
        groups = [
            indices[start : start + _BONDS_PER_STACK]
            for indices in alike.values()
            for start in range(0, len(indices), _BONDS_PER_STACK)
        ]
        self._stacks = [
            (np.array(group), _Stack([schedules[i] for i in group], dynamics)) for group in groups
        ]

    def values(self, scenarios: Scenarios) -> Floats:
        """Today's values, with accrued interest. NaN where a perpetual's value has no bound."""
        values = np.empty(scenarios.state.shape)
        for bonds, stack in self._stacks:
            own = scenarios if len(values) == 1 else Scenarios._make(field[bonds] for field in scenarios)
            values[bonds] = _Walk(stack, own).values()
        return values


def states_called(schedule: Schedule, dynamics: Dynamics, scenario: Scenarios) -> Flags:
    """For one bond in one scenario, whether the issuer calls, by step and state."""
    calls: list[Flags] = []
    _Walk(_Stack([schedule], dynamics), scenario).values(calls)
    return np.array(calls[::-1])[:, 0, 0]


class _Stack:
    """Schedules of one kind, shortest first, as arrays over (step, bond)."""

    def __init__(self, schedules: Sequence[Schedule], dynamics: Dynamics) -> None:
        self.dynamics, self.perpetual = dynamics, schedules[0].perpetual
        self.cumulative = np.array([schedule.cumulative for schedule in schedules])
        regular_years, step_count = schedules[0].regular_years, len(schedules[-1].coupons)
        terms = np.zeros((4, step_count, len(schedules)))
        terms[0] = regular_years
        self.bonds_starting: dict[int, list[int]] = defaultdict(list)
        for bond, each in enumerate(schedules):
            first_step = step_count - len(each.coupons)
            terms[:, first_step:, bond] = each.step_years, each.discounts, each.coupons, each.call_prices
            self.bonds_starting[first_step].append(bond)
        self.risk_charges = dynamics.risk_charge * np.sqrt(terms[0, :, :, None, None])

        # Runs of equal steps, such as the thesis's last 50 years, share their arrays.
        starts = [0, *((terms[:, 1:] != terms[:, :-1]).any(axis=(0, 2)).nonzero()[0] + 1).tolist()]
        self.runs = [range(*ends) for ends in zip(starts, [*starts[1:], step_count], strict=True)]
        self.run_terms = terms[:, starts, :, None, None]

        odd_steps, odd_bonds = (terms[0] != regular_years).nonzero()
        spans = np.concatenate([[regular_years], terms[0, odd_steps, odd_bonds]])
        transposed = np.ascontiguousarray(dynamics.migration_over(spans).swapaxes(1, 2))
        self.regular_migration = transposed[0]
        self.odd_migrations = {
            step: (odd_bonds[odd_steps == step], transposed[1:][odd_steps == step])
            for step in set(odd_steps.tolist())
        }

    def mean(self, payoff: Floats, step: int) -> Floats:
        mean: Floats = payoff.reshape(-1, payoff.shape[2]).dot(self.regular_migration).reshape(payoff.shape)
        if step in self.odd_migrations:
            bonds, migrations = self.odd_migrations[step]
            mean[bonds] = payoff[bonds] @ migrations
        return mean

    def mean_less_charge(self, payoff: Floats, step: int) -> Floats:
        if not self.dynamics.risk_charge:
            return self.mean(payoff, step)
        mean, deviation = self.mean_and_deviation(payoff, step)
        return np.asarray(mean - self.risk_charges[step] * deviation)

    def mean_and_deviation(self, payoff: Floats, step: int) -> tuple[Floats, Floats]:
        level = payoff[..., :1]  # Measured from the best rating, a sure payoff has exactly no variance.
        offsets = payoff - level
        mean = self.mean(offsets, step)
        return mean + level, np.sqrt(np.maximum(self.mean(offsets**2, step) - mean**2, 0))


class _Walk:
    """One walk back through a stack."""

    def __init__(self, stack: _Stack, scenarios: Scenarios) -> None:
        self.stack, self.scenarios = stack, scenarios
        states = np.arange(len(stack.regular_migration))
        self.alive = (states < states[-1]).astype(float)
        self.paying = self.alive * (states < scenarios.first_deferring_state[..., None])
        self.deferring = self.alive - self.paying
        by_trigger = (states <= scenarios.last_calling_state[..., None]) & (not stack.dynamics.economic_call)
        self.calling = self.paying * by_trigger
        self.recovered = PAR * scenarios.recovery[..., None] * (1 - self.alive)

    def values(self, calls: list[Flags] | None = None) -> Floats:
        stack, today = self.stack, np.empty(self.paying.shape)
        value: Floats = np.full(today.shape, PAR)
        arrears_value: Floats = np.ones(today.shape)  # Of 1 owed: paid on cure or at maturity.
        for run, (keep, cash, cap, discount, arrears) in self._runs_backwards():
            if stack.perpetual and run is stack.runs[-1]:
                if arrears is not None:
                    arrears_value = self._recurring(self.deferring * discount, self.paying * discount, None)
                value = self._recurring(
                    keep, cash if arrears is None else cash + arrears * arrears_value, cap
                )
            for step in reversed(run):
                value *= keep
                value += cash
                if calls is not None:
                    calls.append(self.alive * (keep == 0) > 0 if cap is None else value > cap)
                if cap is not None:
                    np.minimum(value, cap, out=value)
                if arrears is not None:
                    value += arrears * arrears_value
                    owed = discount * (self.paying + self.deferring * arrears_value)
                    arrears_value = stack.mean_less_charge(owed, step)
                value = stack.mean_less_charge(value, step)
                if step in stack.bonds_starting:
                    today[stack.bonds_starting[step]] = value[stack.bonds_starting[step]]
        state = self.scenarios.state
        return today.reshape(state.size, -1)[np.arange(state.size), state.ravel()].reshape(state.shape)

    def _runs_backwards(self) -> Iterator[tuple[range, _Step]]:
        """Each run with its payoff, computed a block of runs at a time."""
        stack = self.stack
        block_size = max(1, _CELLS_PER_BLOCK // self.paying.size)
        for stop in range(len(stack.runs), 0, -block_size):
            block = slice(max(stop - block_size, 0), stop)
            years, discounts, coupons, call_prices = stack.run_terms[:, block]
            discounts = discounts * np.exp(-self.scenarios.premium[..., None] * years)
            called = self.calling * (call_prices > 0)
            keep = discounts * (self.alive - called)
            cash = discounts * (self.paying * coupons + called * (call_prices - coupons) + self.recovered)
            caps = arrears = [None] * len(keep)
            if stack.dynamics.economic_call:
                caps = list(np.where(self.paying * call_prices > 0, discounts * call_prices, np.inf))
            if stack.cumulative.any():
                arrears = list(discounts * coupons * stack.cumulative[:, None, None] * self.deferring)
            steps = map(_Step, keep, cash, caps, discounts, arrears)
            yield from reversed(list(zip(stack.runs[block], steps, strict=True)))

    def _recurring(self, keep: Floats, cash: Floats, cap: Floats | None) -> Floats:
        """The value before a step that recurs for ever.

        The payoff is a fixed point, found by one linear solve. A risk charge or an economic call makes it
        nonlinear, and then each round solves again with the last round's weights and calls (Newton's method).
        """
        stack, step = self.stack, self.stack.runs[-1][-1]
        migration = weights = stack.regular_migration.T
        payoff: Floats = np.zeros(keep.shape)
        called = None if cap is None else np.isfinite(cap)
        for _ in range(_MAX_POLICY_ROUNDS):
            kept, paid = keep, cash
            if cap is not None and called is not None:
                kept, paid = keep * ~called, np.where(called, cap, cash)
            # The tiny excess keeps the system solvable where nothing is ever discounted, lost or called.
            system = (1 + 1e-15) * np.eye(len(migration)) - kept[..., None] * weights
            previous, payoff = payoff, np.linalg.solve(system, paid[..., None])[..., 0]
            value = stack.mean_less_charge(payoff, step)
            moving = (
                np.abs(payoff - previous) > 1e-9 if cap is not None or stack.dynamics.risk_charge else None
            )
            if moving is None or not moving.any():
                break
            if cap is not None:
                called = keep * value + cash > cap
            if stack.dynamics.risk_charge:
                mean, deviation = stack.mean_and_deviation(payoff, step)
                scores = (payoff[..., None, :] - mean[..., None]) / np.maximum(deviation[..., None], 1e-9)
                weights = migration * (1 - stack.risk_charges[step][..., None] * scores)
        else:
            value[np.asarray(moving).any(axis=2)] = np.nan
        # Where the series diverges, the linear system has a solution all the same, but a negative one.
        diverges = ((payoff < -1e-9) & (weights >= 0).all(axis=(-2, -1))[..., None]) | (payoff > 1e9)
        value[diverges.any(axis=2)] = np.nan
        return value
