import numpy as np
import pytest

import siteperiod_core as sp

from ..support import one_layer, random_sites, split

SAWADA = ["sawada_reflection", "sawada_cubic", "sawada_quartic"]


@pytest.mark.parametrize("method", ["travel_time", "mean_velocity", *SAWADA])
def test_one_layer_gives_4h_over_v(method):
    result = sp.estimate(one_layer(25, 200), method)
    assert result.period == pytest.approx(0.5, rel=1e-10)
    assert result.amplification is result.reason is None


def test_mean_velocity_gives_zhang_and_zhaos_table_3(example):
    assert sp.estimate(example, "mean_velocity").period == pytest.approx(0.352, abs=0.0005)


def test_rayleigh_on_a_uniform_layer():
    # Undivided, ω² = 4V²/H²; finely divided, the parabola gives 5V²/2H².
    assert sp.estimate(one_layer(25, 200), "rayleigh", subdivide=False).period == pytest.approx(np.pi / 8)
    assert sp.estimate(one_layer(25, 200), "rayleigh").period == pytest.approx(np.pi / 4 / 2.5**0.5, rel=1e-4)


def test_iterated_rayleigh_reaches_the_exact_period_at_uniform_density():
    for site in random_sites(11, 40):
        exact = sp.natural_periods(sp.Profile(site.thickness, site.vs, 2000), 1)[0]
        assert sp.estimate(site, "rayleigh_iterated").period == pytest.approx(exact, rel=1e-3)
        assert sp.estimate(site, "rayleigh").period < exact


@pytest.mark.parametrize("method", sp.METHODS)
def test_a_formula_gives_a_period_or_a_reason_however_the_layers_are_cut(method):
    for seed, site in enumerate(random_sites(12, 60)):
        result = sp.estimate(site, method)
        cut = sp.estimate(split(site, seed), method)
        if result.period is None:
            assert result.reason
            assert cut == result
        else:
            assert result.period > 0
            assert cut.period == pytest.approx(result.period, rel=1e-3)


@pytest.mark.parametrize("method", SAWADA)
def test_reflection_formulas_need_a_stiffer_half_space(method):
    assert "half-space" in sp.estimate(sp.Profile([10], [100]), method).reason
    assert sp.estimate(one_layer(vs=200, base_vs=200), method).period is None
    assert sp.estimate(one_layer(vs=200, base_vs=100), method).period is None


def test_mistakes_are_named(example, hyogo):
    with pytest.raises(sp.InputError, match="Did you mean 'rayleigh'"):
        sp.estimate(example, "raleigh")
    with pytest.raises(sp.InputError, match=r"no option 'subdivided'.*subdivide"):
        sp.estimate(example, "rayleigh", subdivided=False)
    with pytest.raises(sp.InputError, match="one at a time"):
        sp.estimate(hyogo, "rayleigh")


def test_ground_displacement_is_that_of_the_first_mode():
    # Participation factor 4/π times the spectral displacement S_V T/2π.
    depths = [0, 5, 19, 20, 30]
    expected = 4 / np.pi * 0.8 * 0.5 / (2 * np.pi) * sp.mode_shapes(one_layer(20), depths, 1)[0]
    found = sp.ground_displacement(depths, period=0.5, thickness=20, spectral_velocity=0.8)
    np.testing.assert_allclose(found, expected)
    with pytest.raises(sp.InputError, match="period"):
        sp.ground_displacement(depths, period=0, thickness=20, spectral_velocity=0.8)
