"""The paper's three methods on another problem: the shortest round trip through some towns.

The towns lie on a circle, so that the answer is known: go round it.
"""

import numpy as np

import orsched

angles = np.random.default_rng(1).uniform(0, 2 * np.pi, 15)
towns = 100 * np.column_stack([np.cos(angles), np.sin(angles)])
distances = np.linalg.norm(towns[:, None] - towns, axis=2)


def length(keys):
    """The decoder: visit the towns in the order of their keys. Takes one vector or a matrix."""
    tour = np.argsort(keys)
    return distances[tour, np.roll(tour, 1, axis=-1)].sum(axis=-1)


if __name__ == "__main__":
    shortest = length(angles)
    print(f"shortest  {shortest:.2f}")
    for method in ["brkga-ql", orsched.SimulatedAnnealing(temperature=100), "ils"]:
        found = orsched.minimize(
            length, len(towns), method, vectorized=True, evaluations=100_000, target=shortest + 1e-9
        )
        tour = " ".join(map(str, np.argsort(found.keys)))
        print(f"{found.method:9} {found.cost:.2f} after {found.evaluations:6,} evaluations: {tour}")
