"""Known values must be found again from the model's own runs, and what cannot be found must be called so."""

import numpy as np
import pytest
from made_logs import RUNS, made_log
from pytest import approx

from tes_fmu import calibrate, make_tank, simulate
from tes_fmu.model.variables import PARAMETERS
from tes_fmu.study.calibration.unknowns import make_unknowns

TRUTHS = {
    "bath": {"bath.film_factor": 2.0, "pcm.latent_heat": 120e3, "pcm.k_solid": 0.35, "pcm.T_melt": 244.5},
    "packed_bed": {"bath.mass": 30, "pcm.latent_heat": 190e3, "pcm.k_solid": 0.3},
    "ice_on_coil": {"sec_coil.wall_conductivity": 0.25, "pcm.melt_convection": 2, "start.charge_ratio": 0.2},
}
COLUMNS = {"bath": ("T_bath",), "packed_bed": ("T_sec_out", "zone[2].T_core"), "ice_on_coil": ("T_sec_out",)}


def fit_to(kind, truth, fit=None, means=False, **options):
    log = made_log(kind, truth, COLUMNS[kind], noise=0.05, means=means)
    return calibrate(log, list(truth) if fit is None else fit, RUNS[kind][0], **options)


def found(result):
    return {fitted.key: fitted.value for fitted in result.values}


@pytest.mark.parametrize("kind", TRUTHS)
def test_known_values_are_found_in_each_kind_of_store(kind):
    result = fit_to(kind, TRUTHS[kind])
    assert found(result) == approx(TRUTHS[kind], rel=0.05)
    assert found(result).get("pcm.T_melt", 244.5) == approx(244.5, abs=0.05)
    assert not any(fitted.remarks or fitted.confused_with for fitted in result.values)
    for score in result.scores:
        assert score.before > 0.3 and score.after == approx(0.05, rel=0.35)
    assert "means" not in str(result)


def test_a_log_of_means_is_recognized():
    truth = TRUTHS["ice_on_coil"]
    result = fit_to("ice_on_coil", truth, means=True)
    assert found(result) == approx(truth, rel=0.02) and "taken as means" in str(result)
    assert fit_to("ice_on_coil", truth, means=True, timing="samples").scores[0].after > 1.5 * result.scores[0].after


def test_means_are_recognized_where_samples_lead_the_fit_astray():
    truth = {"pcm.k_solid": 0.28, "capsule.radius": 0.014, "pcm.latent_heat": 190e3}
    log = made_log("packed_bed", truth, noise=0.05, means=True)
    assert found(calibrate(log, list(truth), "paraffin-bed")) == approx(truth, rel=0.05)


def test_the_result_of_a_load_is_a_log_too():
    day = {"time [h]": [0, 8], "load [kW]": [30, 30], "T_sec_set": [277, 277], "T_sec_in": [285, 285]}
    log = simulate(day, "nist-ice", settings={"start.charge_ratio": 0.6}, step=600)
    result = calibrate(log, "start.charge_ratio", "nist-ice")
    assert found(result) == {"start.charge_ratio": approx(0.6, abs=1e-3)}


def test_a_result_is_its_own_log(engine):
    result = calibrate(simulate("partial", step=900))
    assert len(result.scores) > 30 and not result.values
    assert all(score.before < (1e-3 if score.unit.startswith("J") else 1e-6) for score in result.scores)


@pytest.mark.parametrize(
    ("kind", "key", "start", "truth"),
    [
        ("bath", "bath.UA_ambient", 0, 2.0),
        ("bath", "pcm.melt_convection", 1, 1.6),
        ("bath", "start.charge_ratio", 1, 0.4),
        ("bath", "ref_coil.h_offset", 0, 20e3),
        ("bath", "capsule.wall_conductivity", 1e12, 0.05),
        ("packed_bed", "pcm.melt_viscosity", 0, 0.003),  # 0 is off, and a little more is the most convection
        ("packed_bed", "bed.cross_section", 0, 0.008),  # 0 is automatic, and a little more is refused
        ("ice_on_coil", "pcm.mass", 3105, 500),  # no slope leads there, and a little less is refused
    ],
)
@pytest.mark.filterwarnings("ignore:The melt stays still")
def test_a_value_leaves_a_bound_or_a_level_stretch(kind, key, start, truth):
    assert found(fit_to(kind, {key: truth}, settings={key: start}))[key] == approx(truth, rel=0.05)


def test_every_real_parameter_has_a_scale_that_spans_its_bounds():
    bounds = {variable.name: (variable.minimum, variable.maximum) for variable in PARAMETERS if not variable.integer}
    for unknown in make_unknowns(bounds, [make_tank().design]):
        assert [unknown.value(limit) for limit in unknown.limits] == [unknown.low, unknown.high]
        assert unknown.value(unknown.position(unknown.initial)) == approx(unknown.initial)


def test_a_value_that_ends_on_a_bound_is_reported():
    result = fit_to("bath", {"bath.film_factor": 2.5}, {"bath.film_factor": (1.5, 2)})
    assert found(result) == {"bath.film_factor": 2} and "bath.film_factor ends on a bound" in str(result)


def test_a_full_tank_is_found_full():
    """Only at exactly 1 do the capsules start at start.T."""
    result = fit_to("packed_bed", {"start.charge_ratio": 1}, settings={"start.charge_ratio": 0.5})
    assert found(result) == {"start.charge_ratio": 1} and result.scores[0].after < 0.06


def test_a_value_without_effect_is_left_alone_and_reported():
    result = fit_to("bath", {"bath.mass": 70}, ["capsule.width", "bath.mass"])
    assert found(result) == {"capsule.width": 0.2, "bath.mass": approx(70, rel=0.02)}
    assert [fitted.is_determined for fitted in result.values] == [False, True]
    assert "The logs do not determine capsule.width." in str(result)


def test_an_effect_that_fades_widens_the_interval():
    """The log never freezes more than about 3000 kg, so all that it shows is that there is no less."""
    (mass,) = fit_to("ice_on_coil", {"pcm.mass": 4000}).values
    assert 2500 < mass.interval[0] < 4000 < mass.interval[1]


@pytest.mark.parametrize(
    "pair",
    [
        {"pcm.k_liquid": 0.2, "pcm.melt_convection": 1.5},  # only their product counts
        {"capsule.wall_thickness": 0.002, "capsule.wall_conductivity": 0.3},  # nearly only their quotient
        {"pcm.melt_viscosity": 0.005, "pcm.melt_expansion": 8e-4},  # both start at 0, and neither acts alone
    ],
    ids=lambda pair: next(iter(pair)),
)
def test_two_keys_that_cannot_be_told_apart_are_reported(pair):
    result, (first, second) = fit_to("bath", pair | {"bath.mass": 70}), pair
    assert [fitted.confused_with for fitted in result.values] == [(second,), (first,), ()]
    assert str(result).count("cannot be told apart") == 1 and result.scores[0].after < 0.06
    assert result.values[2].is_determined and result.values[2].value == approx(70, rel=0.03)


def test_refused_trials_do_not_end_the_fit():
    """The log wants less water than can hold the tubes."""
    log = made_log("ice_on_coil", {"pcm.mass": 50, "sec_coil.length": 40}, noise=0.05)
    log["T_sec_out"] = (log["T_sec_out"] + np.append(log["T_sec_in"][0], log["T_sec_in"][:-1])) / 2
    result = calibrate(log, "pcm.mass", "nist-ice")
    assert result.values[0].value < 50 and "beside values that the model refuses: pcm.mass" in str(result)


def test_each_log_has_its_own_start_and_checked_logs_take_the_first():
    def log(ice):
        return made_log("ice_on_coil", {"start.charge_ratio": ice, "pcm.k_solid": 1.8}, noise=0.02)

    checks = [log(0.1), (log(0.5), {"start.charge_ratio": 0.5}), log(0.5)]
    result = calibrate([log(0.1), log(0.3)], ["start.charge_ratio", "pcm.k_solid"], "nist-ice", check=checks)
    assert [(fitted.log, fitted.value) for fitted in result.values] == [
        ("log 1", approx(0.1, abs=0.005)),
        ("log 2", approx(0.3, abs=0.005)),
        (None, approx(1.8, rel=0.02)),
    ]
    assert result.settings["start.charge_ratio"] == result.values[0].value
    assert [score.is_fitted for score in result.scores] == [True, True, False, False, False]
    assert [score.after < 0.03 for score in result.scores] == [True, True, True, True, False]
    assert "check 1 takes start.charge_ratio from log 1" in str(result) and "check 2 takes" not in str(result)


def test_a_checked_log_has_no_say_in_the_fit():
    other = made_log("bath", {"bath.mass": 30}, ("T_bath",))
    assert fit_to("bath", {"bath.mass": 70}, check=other).values == fit_to("bath", {"bath.mass": 70}).values


def test_a_range_given_by_its_ends_keeps_its_melting_point():
    truth = {"pcm.melting_range": 5, "pcm.T_melt": 333.15}
    parameters = make_tank(settings=fit_to("packed_bed", truth, "pcm.melting_range").settings).design.parameters
    assert (parameters["pcm.T_melt"], parameters["pcm.melting_range"]) == (333.15, approx(5, rel=0.05))


def test_only_filled_cells_with_flow_after_the_start_are_scored():
    log = made_log("bath", {}, ("T_bath", "T_sec_out"))
    log["T_bath"] += np.where(log["time"] < 1200, 9, 0.5)
    log["T_bath"][21::2] = np.nan
    log["T_sec_out"][log["time"] <= 10800] = 290  # a pipe at rest
    bath, outlet = calibrate(log, score_from="20 min").scores
    assert (bath.samples, bath.before) == (76, approx(0.5, abs=0.01))
    assert (outlet.samples, outlet.before) == (60, approx(0, abs=0.01))


def test_weights_decide_between_columns_that_disagree():
    """By default neither outweighs the other, though the one's numbers are a million times the other's."""
    log = made_log("bath", {"pcm.k_solid": 0.2}, ("charge_ratio",))
    log |= made_log("bath", {"pcm.k_solid": 0.4}, ("E_stored",))

    def value(*compare):
        return calibrate(log, "pcm.k_solid", compare=compare).values[0].value

    assert 0.23 < value() < 0.35
    assert value("CHARGE_*") == approx(0.2, rel=0.01) and value("*", "E_stored=100") == approx(0.4, rel=0.01)
    scores = calibrate(log, "pcm.k_solid", compare={"charge_ratio": 1, "E_stored": 0}).scores
    assert [(score.column, score.is_fitted) for score in scores] == [("charge_ratio", True), ("E_stored", False)]
