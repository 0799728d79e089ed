"""Timing for the benchmarks."""

import os
import platform
import time


def best_seconds(*jobs, rounds=30, calls=5):
    """Each job's best time per call. The jobs take turns, so that all meet the same machine."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            for _ in range(calls):
                job()
            best[index] = min(best[index], (time.perf_counter() - start) / calls)
    return best


def print_machine():
    python = platform.python_version()
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {python}")
