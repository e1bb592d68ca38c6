"""The learning solver beside CP-SAT and the beam, on seeded random shops that are too large for brute force.

    python benchmarks/second_opinions.py --nets 500

CP-SAT gets the same task model and shares no propagator. The beam searches the net's states, and knows no
task model. Each schedule is replayed, so a bound above any of them is a wrong proof. It lists those, and
then exits with 1.
"""

import argparse
import math
import sys
import warnings
from collections import Counter
from pathlib import Path

import petrisched

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
from random_limits import with_limits
from random_shops import one_arc_away, random_shop

SIDES = {
    "the learning solver": {"algorithm": "learning"},
    "the default": {},
    "the beam": {"algorithm": "beam"},
    "CP-SAT": {"solver": "cpsat"},
}


def shop(seed, sizes):
    size = sizes[seed % len(sizes)]
    net = random_shop("mixed", seed, size, plain=seed % 7 == 0)
    net = one_arc_away(net, seed) if seed % 5 == 0 else net
    return with_limits(net, "mixed", seed, span=10 * size) if seed % 4 == 0 else net


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nets", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--sizes", type=int, nargs="+", default=[2, 3, 4], help="of the shops, from 0 up")
    parser.add_argument("--time-limit", type=float, default=1, help="for each side, in seconds")
    options = parser.parse_args()
    warnings.simplefilter("ignore", petrisched.PetrischedWarning)
    proofs, compared, wrong = Counter(), 0, 0
    for seed in range(options.first_seed, options.first_seed + options.nets):
        net = shop(seed, options.sizes)
        try:
            results = {
                name: petrisched.search(net, time_limit=options.time_limit, **how)
                for name, how in SIDES.items()
            }
        except petrisched.InputError:  # it has no task model
            continue
        compared += 1
        best = min((x.objective for x in results.values() if x.objective is not None), default=math.inf)
        for name, result in results.items():
            proofs[name] += result.status in ("optimal", "infeasible")
            if (bound := math.inf if result.lower_bound is None else result.lower_bound) > best:
                wrong += 1
                print(
                    f"seed {seed}: {name} has the bound {bound}, and a schedule of {best} exists", flush=True
                )
    print(f"{compared} of {options.nets} nets have a task model")
    print(*(f"{name} proved {count}" for name, count in proofs.items()), f"wrong proofs: {wrong}", sep="\n")
    sys.exit(wrong > 0)


if __name__ == "__main__":
    main()
