"""The sample sizes with which compositions were fitted.

The table of fits prints the data file's N. The fit uses θ·λ·N, where λ is the series' weight in
the control file and θ a multiplier that may be estimated.
"""

from dataclasses import dataclass

import numpy as np

from assess.gmacs.outputs.output import Output

_ROUGH = 0.005  # A λ that may be off by more than this share of itself gets a warning.
_SDNR_TOLERANCE = 0.005
_FLOOR = 1e-8  # Gmacs adds this to keep the variance of a residual above zero.


@dataclass(frozen=True)
class StatedWeight:
    """What the control file says of one fitted series."""

    weight: float  # λ
    dirichlet_multinomial: bool


@dataclass(frozen=True)
class SampleSizes:
    """Of one series, with a value for each sample."""

    fitted: np.ndarray
    weight: float | None  # λ, or None where the files do not give it and 1 is used.
    # Tells one λ from another, whether or not the control file is at hand. Empty where λ is 1.
    fingerprint: str = ""


def from_listing(
    output: Output, series: int, given: np.ndarray, listing: np.ndarray, stated: StatedWeight | None
) -> SampleSizes:
    """For versions from 2.20.16, which list each sample's multiplier and λ·N cut to an integer."""
    multipliers, truncated = listing[:, 2], listing[:, 4]
    counted = (given > 0) & np.isfinite(truncated)

    def explains_listing(weight: float) -> bool:
        # The allowance is for N's four decimals, and for a 20 that is cut to 19.
        return bool((np.abs(weight * given - truncated)[counted] <= 1.001).all())

    fingerprint = "" if explains_listing(1.0) else f"{truncated[counted].sum():.0f}"
    if stated and explains_listing(stated.weight):
        return SampleSizes(multipliers * stated.weight * given, stated.weight, fingerprint)
    if stated:
        output.warn(
            f"The control file's λ of composition series {series}, {stated.weight:g}, is not that "
            f"of {output.name}, so it may be from another run. The output's is used."
        )
    if explains_listing(1.0):
        return SampleSizes(multipliers * given, 1.0)
    least = float((truncated[counted] / given[counted]).max())
    most = float(((truncated[counted] + 1) / given[counted]).min())
    weight = (least + most) / 2
    if abs(most - least) / 2 > _ROUGH * weight:
        output.warn(
            f"The weight λ on the sample sizes of composition series {series} is not known "
            f"exactly: the output puts it from {least:.3g} to {most:.3g}, and {weight:.3g} is used."
        )
    return SampleSizes(multipliers * weight * given, weight, fingerprint)


def from_parameters(
    given: np.ndarray, multiplier: float, stated: StatedWeight | None
) -> SampleSizes:
    """For earlier versions, whose output has θ among its parameters, and no λ."""
    if stated is None:
        return SampleSizes(multiplier * given, None)
    fitted = multiplier * stated.weight * given
    if stated.dirichlet_multinomial:
        fitted = (1 + fitted) / (1 + multiplier)
    return SampleSizes(fitted, stated.weight, "" if stated.weight == 1 else f"{stated.weight:g}")


def gives_printed_sdnr(
    output: Output, series: int, observed: np.ndarray, predicted: np.ndarray, sizes: np.ndarray
) -> bool:
    """Whether these sample sizes reproduce Gmacs's SDNR, which rests on the ones that it fitted."""
    section = output.sections.find("sdnr mar lf")
    if section is None or series > len(section.texts):
        return False
    printed = section.numbers([section.rows()[series - 1]])[0, 0]
    multinomial = predicted * (1 - predicted) / sizes[:, None] + _FLOOR
    robust = (observed + _FLOOR) * (1 - observed) / sizes[:, None]
    sdnrs = [np.std((observed - predicted) / np.sqrt(each)) for each in (multinomial, robust)]
    return any(abs(sdnr / printed - 1) < _SDNR_TOLERANCE for sdnr in sdnrs)


def warn_of_unknown_weights(output: Output, series: list[int]) -> None:
    output.warn(
        f"The weight λ (lambda) on the sample sizes of composition series "
        f"{', '.join(map(str, series))} is not known: this version of Gmacs does not print it, and "
        "no control file of the run could be read. It is taken as 1, so the size of the residuals "
        "and the Francis and McAllister-Ianelli multipliers may be wrong."
    )
