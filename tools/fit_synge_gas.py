"""Print the rational fits of kernels/physics/synge_gas.h and their errors. Needs mpmath."""

from collections.abc import Callable

import mpmath as mp

mp.mp.dps = 90


def enthalpy(theta: mp.mpf) -> mp.mpf:
    return mp.besselk(3, 1 / theta) / mp.besselk(2, 1 / theta)


def excess(theta: mp.mpf) -> mp.mpf:
    """phi in h = 1 + theta (5/2 + theta phi)."""
    return ((enthalpy(theta) - 1) / theta - mp.mpf(5) / 2) / theta


def entropy_integral(theta: mp.mpf) -> mp.mpf:
    return mp.log(theta * mp.besselk(2, 1 / theta)) + enthalpy(theta) / theta


def remainder(theta: mp.mpf) -> mp.mpf:
    """R in Z = 3/2 ln(theta (1 + theta)) + R, shifted by 4 to keep it away from zero."""
    z = entropy_integral(theta) - entropy_integral(mp.mpf(1))
    return z - 3 * mp.log(theta * (1 + theta)) / 2 + 4


def fit(function: Callable[[mp.mpf], mp.mpf], top: int, bottom: int) -> None:
    """Least squares on the linearised relative error, reweighted by the last denominator."""
    exponents = [mp.mpf(i) / 24 for i in range(-72, 120)] + [-12, -8, -5, -4, 6, 7, 9, 12]
    points = [mp.mpf(10) ** e for e in exponents]
    values = [function(t) for t in points]
    weights = [(1 + t) ** bottom for t in points]
    for _ in range(6):
        rows = [
            [t**i / (f * w) for i in range(top + 1)] + [-(t**i) / w for i in range(1, bottom + 1)]
            for t, f, w in zip(points, values, weights, strict=True)
        ]
        matrix = mp.matrix(rows)
        solution = list(
            mp.lu_solve(matrix.T * matrix, matrix.T * mp.matrix([1 / w for w in weights]))
        )
        numerator = [float(c) for c in solution[: top + 1]][::-1]
        denominator = [float(c) for c in [1, *solution[top + 1 :]]][::-1]
        weights = [mp.polyval(denominator, t) for t in points]
    error = max(
        abs(mp.polyval(numerator, t) / (w * f) - 1)
        for t, f, w in zip(points, values, weights, strict=True)
    )
    print(f"{function.__name__}: relative error {float(error):.1e}, highest power first")
    print(numerator, denominator, sep="\n")


if __name__ == "__main__":
    for degree in (11, 5):  # for double and for single precision
        fit(excess, degree - 1, degree)
        fit(remainder, degree, degree)
