"""What the studies share."""

import argparse
import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import spintomo

warnings.simplefilter("ignore")


@dataclass
class Case:
    name: str
    truth: dict
    quantities: str
    data: object
    options: dict = field(default_factory=dict)
    analyse: object = spintomo.reconstruct


def settings(description, trials):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--trials", type=int, default=trials)
    parser.add_argument("--only", default="", help="run only the rows whose name holds this")
    return parser.parse_args()


def repeat(trial, count, seed=0):
    """`trial` of that many generators, each with its own seed."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(lambda k: trial(np.random.default_rng([seed, k])), range(count)))


def coverage(estimates, truth):
    """In per cent of all trials. A trial without an interval is a miss."""
    return 100 * np.mean(
        [
            each is not None and each.low is not None and each.low - 1e-9 <= truth <= each.high + 1e-9
            for each in estimates
        ]
    )


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")
