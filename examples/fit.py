"""Fits two properties of the channel's porous particle to its published one-way figures.

    python3 fit.py

Two figures fix two unknowns, so the fit is exact and does not test the model. For a measured
curve, give its times to dry_particle and return a residual for each.
"""

import numpy
from numpy.typing import NDArray
from scipy.optimize import least_squares  # type: ignore[import]

import drybem

DRYING_TIME = 0.709  # s
TIME, TEMPERATURE = 0.5, 273.15 + 97.35  # s and K
SCALES = numpy.array([0.001, 0.1])  # s and K: misses that count alike
START = numpy.array([1.0, 2.96e-5])  # no correction of the film, and the gas's diffusivity in m2/s
LEAST, MOST = numpy.array([0.1, 1e-8]), numpy.array([10, 1e-3])


def residuals(logarithms: NDArray[numpy.float64], case: drybem.Case) -> NDArray[numpy.float64]:
    """In logarithms, the unknowns stay positive and are of one size."""
    factor, diffusivity = LEAST * numpy.exp(logarithms)
    case.set("material.porous.transfer_factor", factor)
    case.set("material.porous.crust_diffusivity", diffusivity, "m2/s")
    with drybem.Particle(case) as particle:
        particle.advance(TIME)
        temperature = particle["mean_temperature_K"]
        misses = numpy.array([particle.dry() - DRYING_TIME, temperature - TEMPERATURE])
    return numpy.array(misses / SCALES)


def main() -> None:
    case = drybem.Case.shipped("channel_1000")
    # The difference step is relative to each logarithm. With none near zero, it stays well above
    # the error of the particle's own time steps.
    fit = least_squares(residuals, numpy.log(START / LEAST), diff_step=1e-3, args=(case,),
                        bounds=(0, numpy.log(MOST / LEAST)))
    if not fit.success:
        raise SystemExit(f"the fit failed: {fit.message}")
    factor, diffusivity = LEAST * numpy.exp(fit.x)
    time_miss, temperature_miss = fit.fun * SCALES
    print(f"transfer_factor = {factor:.4f}")
    print(f"crust_diffusivity = {diffusivity:.3e} m2/s")
    print(f"misses: {time_miss:.1e} s and {temperature_miss:.1e} K")


if __name__ == "__main__":
    main()
