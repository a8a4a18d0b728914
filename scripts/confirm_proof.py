"""Confirms with HiGHS the bounds that `--proof` has written. It needs highspy, and not orsched.

python scripts/confirm_proof.py proof.lp
"""

from __future__ import annotations

import argparse
import math
import sys

import highspy

# Well above HiGHS's tolerances.
LEAST_SHORTFALL = 1e-3


def shortfall(path: str) -> float:
    """The model's minimum. Where it chooses a window, trying each in turn is much quicker."""

    def model() -> highspy.Highs:
        own = highspy.Highs()
        own.setOptionValue("output_flag", False)
        if own.readModel(path) == highspy.HighsStatus.kError:
            sys.exit(f"{path} cannot be read as a model")
        return own

    names, least = model().getLp().col_names_, math.inf
    for window in [n for n, name in enumerate(names) if name.startswith("window_")] or [None]:
        own = model()
        if window is not None:
            own.changeColBounds(window, 1, 1)
        own.run()
        if (status := own.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            sys.exit(f"HiGHS ended {path} with: {own.modelStatusToString(status)}")
        info = own.getInfo()
        least = min(least, info.objective_function_value if window is None else info.mip_dual_bound)
    return least


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    found = shortfall(parser.parse_args().model)
    is_confirmed = found > LEAST_SHORTFALL
    print(f"{'Confirmed' if is_confirmed else 'Not confirmed'}: the least shortfall is {found:.4f}")
    sys.exit(not is_confirmed)
