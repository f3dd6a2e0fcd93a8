"""Compiled kernels for the damped column: Haskell's recursion, and the search for its peaks.

The recursion carries the up- and down-going waves with the growing factor exp(iωt) taken out and kept as
a logarithm, so that it cannot overflow in a deep damped column.
"""

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from .._compile import kernel
from .._inputs import Floats
from ._medium import Complexes

# A depth within rounding of an interface lies in the layer beneath it.
_DEPTH_ROUNDING = 1e-12
# Heights closer than this are equal: a flat curve has no peak, and of equal peaks the first is kept.
_HEIGHT_ROUNDING = 1e-9
_STEPS_PER_QUARTER_WAVE = 12
_FINEST_STEP = 2.0**-12


@kernel
def _rescaling(up: complex) -> float:
    """What to divide the waves by, since thousands of strong contrasts also overflow."""
    size = abs(up.real) + abs(up.imag)
    return 1.0 if 1e-50 < size < 1e50 else size


@kernel
def _motion(
    omega: float, depth: float, outcrop: bool, thickness: Floats, slowness: Complexes, impedance: Complexes
) -> tuple[complex, complex]:
    """The motion at `depth`, for 2 at the surface, as (value, logarithm of its factor)."""
    up, down, log_factor = 1 + 0j, 1 + 0j, 0j
    has_half_space = not math.isnan(impedance[-1].real)
    layer, top = 0, 0.0
    while depth >= (top + thickness[layer]) * (1 - _DEPTH_ROUNDING):
        if layer == thickness.size - 2 and not has_half_space:
            if outcrop or depth > (top + thickness[layer]) * (1 + _DEPTH_ROUNDING):
                return complex(math.nan, math.nan), 0j
            break
        phase = 1j * omega * thickness[layer] * slowness[layer]
        down *= cmath.exp(-2 * phase)
        mean, half_gap = 0.5 * (up + down), 0.5 * (up - down) * impedance[layer] / impedance[layer + 1]
        up, down = mean + half_gap, mean - half_gap
        log_factor += phase
        scale = _rescaling(up)
        if scale != 1.0:
            up, down, log_factor = up / scale, down / scale, log_factor + math.log(scale)
        top += thickness[layer]
        layer += 1
    phase = 1j * omega * (depth - top) * slowness[layer]
    return (2 * up if outcrop else up + down * cmath.exp(-2 * phase)), log_factor + phase


@kernel
def fill_transfer(
    offsets: NDArray[np.int64],
    thickness: Floats,
    slowness: Complexes,
    impedance: Complexes,
    omega: Floats,
    output_depth: float,
    output_outcrop: bool,
    input_depths: Floats,
    input_outcrop: bool,
    out: Complexes,
) -> None:
    """Output motion over input motion, into out[site, frequency]."""
    for site in range(out.shape[0]):
        rows = slice(offsets[site], offsets[site + 1])
        column = thickness[rows], slowness[rows], impedance[rows]
        for point in range(omega.size):
            output, log_output = _motion(omega[point], output_depth, output_outcrop, *column)
            source, log_source = _motion(omega[point], input_depths[site], input_outcrop, *column)
            if source == 0:
                out[site, point] = math.inf
            else:
                out[site, point] = output / source * cmath.exp(log_output - log_source)


@kernel
def _level(omega: float, delay: Complexes, contrast: Complexes) -> tuple[float, float]:
    """ln D and its derivative by omega, where D = 1/|surface / outcrop|².

    The search looks for minima of D, which stays smooth where the peaks themselves are needles.
    """
    up, down, d_up, d_down = 1 + 0j, 1 + 0j, 0j, 0j
    attenuation, log_scale = 0.0, 0.0
    for layer in range(delay.size):
        rate = -2j * delay[layer]
        shift = cmath.exp(omega * rate)
        down, d_down = down * shift, (d_down + rate * down) * shift
        mean, half_gap = 0.5 * (up + down), 0.5 * (up - down) * contrast[layer]
        d_mean, d_half_gap = 0.5 * (d_up + d_down), 0.5 * (d_up - d_down) * contrast[layer]
        up, down, d_up, d_down = mean + half_gap, mean - half_gap, d_mean + d_half_gap, d_mean - d_half_gap
        attenuation -= delay[layer].imag
        scale = _rescaling(up)
        if scale != 1.0:
            up, down, d_up, d_down = up / scale, down / scale, d_up / scale, d_down / scale
            log_scale += math.log(scale)
    power = up.real**2 + up.imag**2
    slope = (d_up.real * up.real + d_up.imag * up.imag) / power
    return math.log(power) + 2 * (log_scale + omega * attenuation), 2 * (slope + attenuation)


@kernel
def _may_hide_minimum(rise: float, left_slope: float, right_slope: float) -> bool:
    """Whether the cubic through both ends of a step comes near to turning inside it.

    `rise` is the change of ln D, and the slopes are of ln D per step. This finds the faint peak on a
    shoulder, whose maximum and minimum both fall between two points.
    """
    if abs(rise) > 3:
        return True
    growth = math.exp(rise)
    left, right = left_slope, right_slope * growth
    if left * right < 0 or abs(left) + abs(right) < 1e-12:
        return False
    square = 3 * (left + right) - 6 * (growth - 1)
    linear = right - left - square
    vertex = -0.5 * linear / square
    flattest = (left + 0.5 * linear * vertex) * math.copysign(1.0, left + right)
    return 0 < vertex < 1 and flattest < 0.5 * min(abs(left), abs(right))


@kernel
def _refine(low: float, high: float, delay: Complexes, contrast: Complexes) -> tuple[float, float]:
    """(omega, ln D) at the minimum inside a short bracket, by false position on the slope of D."""
    reference, falling = _level(low, delay, contrast)
    level, rising = _level(high, delay, contrast)
    rising *= math.exp(level - reference)
    omega = high
    for _ in range(50):
        previous, omega = omega, low + (high - low) * falling / (falling - rising)
        level, slope = _level(omega, delay, contrast)
        if abs(omega - previous) <= 1e-14 * omega:
            break
        if slope < 0:
            low, falling = omega, slope * math.exp(level - reference)
        else:
            high, rising = omega, slope * math.exp(level - reference)
    return omega, level


@kernel
def _search(
    low: float, high: float, lowest_mode: float, delay: Complexes, contrast: Complexes, first: bool
) -> tuple[float, float]:
    """(omega, amplification) of the first or the highest peak between two angular frequencies."""
    quarter_wave = 0.5 * math.pi / delay.sum().real
    best_omega, best_level = math.nan, 0.0
    omega, step = low, math.inf
    level, slope = _level(omega, delay, contrast)
    while omega < high:
        # Stiff ground on a soft seam resonates far below the quarter-wave frequency.
        longest = min(quarter_wave, max(omega, lowest_mode)) / _STEPS_PER_QUARTER_WAVE
        step = min(step, longest)
        ahead = min(omega + step, high)
        level_ahead, slope_ahead = _level(ahead, delay, contrast)
        turns = slope < 0 <= slope_ahead
        width = ahead - omega
        if step > longest * _FINEST_STEP and (
            turns or _may_hide_minimum(level_ahead - level, slope * width, slope_ahead * width)
        ):
            step *= 0.5
            continue
        if turns:
            peak_omega, peak_level = _refine(omega, ahead, delay, contrast)
            if peak_level < best_level - _HEIGHT_ROUNDING:
                best_omega, best_level = peak_omega, peak_level
                if first:
                    break
        omega, level, slope, step = ahead, level_ahead, slope_ahead, 2 * step
    return best_omega, (math.nan if math.isnan(best_omega) else math.exp(-0.5 * best_level))


@kernel
def fill_peaks(
    offsets: NDArray[np.int64],
    thickness: Floats,
    slowness: Complexes,
    impedance: Complexes,
    low: float,
    high: Floats,
    first: bool,
    out: Floats,
) -> None:
    """Angular frequency and amplification, into out[0, site] and out[1, site], which start as NaN."""
    for site in range(out.shape[1]):
        start, base = offsets[site], offsets[site + 1] - 1
        if math.isnan(impedance[base].real):
            continue
        delay, contrast = np.empty(base - start, np.complex128), np.empty(base - start, np.complex128)
        mass_above, flexibility = 0.0, 0.0
        for row in range(start, base):
            delay[row - start] = thickness[row] * slowness[row]
            contrast[row - start] = impedance[row] / impedance[row + 1]
            mass = abs(delay[row - start] * impedance[row])
            flexibility += (mass_above + 0.5 * mass) * abs(delay[row - start] / impedance[row])
            mass_above += mass
        # Dunkerley's lower bound on the first rigid-base frequency.
        lowest_mode = 1 / math.sqrt(flexibility)
        out[0, site], out[1, site] = _search(low, high[site], lowest_mode, delay, contrast, first)
