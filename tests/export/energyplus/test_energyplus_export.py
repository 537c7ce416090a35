import pytest

from tes_fmu import TankError, export_energyplus, make_tank
from tes_fmu.cli import main
from tes_fmu.export.energyplus.duty import DAY, duty_for
from tes_fmu.export.energyplus.shipped.run import split_objects
from tes_fmu.export.energyplus.texts import text_files


@pytest.mark.parametrize(
    ("tank", "settings", "message"),
    [
        ("ice-store", {"pcm.T_melt": "-12 degC"}, r"Only its refrigerant .* below -12 degC, and sec_coil.fluid = "),
        ("nrel-ice", {"pcm.T_melt": "-12.7 degC"}, r"No plant loop can charge .* sec_coil.fluid = "),
        ("nrel-ice", {"method": "paper"}, "method = paper"),
    ],
)
def test_a_store_that_no_loop_can_run_is_refused_by_name(tank, settings, message, tmp_path):
    with pytest.raises(TankError, match=message):
        export_energyplus(tank, tmp_path, settings=settings)
    assert list(tmp_path.iterdir()) == []


def test_a_store_that_its_fluid_can_barely_charge_is_warned_of():
    design = make_tank("ice-store", settings={"pcm.T_melt": "-10.4 degC"}).design
    with pytest.warns(UserWarning, match=r"charges only 1\d% of the latent heat.* sec_coil.fluid = "):
        duty_for(design, stores_heat=False)


@pytest.mark.filterwarnings("error")
def test_the_fluid_is_not_blamed_for_a_small_coil():
    duty = duty_for(make_tank("nrel-ice", settings={"sec_coil.pipes": 3}).design, stores_heat=False)
    assert 0 < -duty.load * DAY < 0.1 * duty.latent_heat


def test_supercooling_beyond_the_fluids_range_is_refused():
    design = make_tank("ice-store", settings={"pcm.supercooling": 20}).design
    with pytest.raises(TankError, match="well below -20 degC"):
        duty_for(design, stores_heat=False)


@pytest.mark.parametrize(
    "option", [["--name", "a;b"], ["--name", "AutoSize"], ["--stores", "ice"], ["--platforms", "amiga"]]
)
def test_a_bad_option_is_named(option, tmp_path, capsys):
    assert main(["export", "energyplus", "--output", str(tmp_path), *option]) == 1
    assert repr(option[1]) in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("tank", "stores_heat", "celsius"),
    [("nrel-ice", False, (-6, 6, 12)), ("paraffin-bed", True, (67, 53, 47)), ("paraffin-bed", False, (53, 67, 73))],
)
def test_the_example_suits_the_tank(tank, stores_heat, celsius):
    duty = duty_for(make_tank(tank).design, stores_heat)
    assert [T - 273.15 for T in (duty.T_charge, duty.T_supply, duty.T_return)] == pytest.approx(celsius)
    assert (duty.load > 0) == stores_heat


def test_the_example_keeps_within_the_fluids_range():
    design = make_tank("paraffin-bed", settings={"pcm.melting_range": ["2 degC", "3 degC"], "start.T": "2 degC"}).design
    assert design.sec_fluid.T[0] < duty_for(design, stores_heat=False).T_charge < 275.15
    heat = duty_for(design, stores_heat=True)
    assert design.sec_fluid.T[0] < heat.T_return < heat.T_supply < 275.15


def test_a_store_that_its_fluid_cannot_discharge_is_refused():
    design = make_tank("nrel-ice", settings={"pcm.T_melt": "-12.7 degC"}).design
    with pytest.raises(TankError, match=r"No plant loop can discharge .* sec_coil.fluid = "):
        duty_for(design, stores_heat=True)


def test_two_tanks_share_no_name():
    design = make_tank().design
    duty = duty_for(design, stores_heat=False)

    def names(name):
        objects = [fields for _, fields in split_objects(text_files(design, duty, name, "")["tank.idf"])]
        return {fields[1] for fields in objects if len(fields) > 1} - {"*"}

    assert len(names("A")) > 20
    assert not names("A") & names("A_2")


def test_the_runner_splits_a_model_without_losing_a_letter():
    text = "! a; b\nVersion,25.2; Timestep, ! c, d;\r\n 4 ;\n! end"
    objects = split_objects(text)
    assert "".join(written for written, _ in objects) == text
    assert [fields for _, fields in objects if fields != [""]] == [["Version", "25.2"], ["Timestep", "4"]]
