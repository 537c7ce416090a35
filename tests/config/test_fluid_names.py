import CoolProp.CoolProp as CP
import pytest

from tes_fmu import TankError
from tes_fmu.config.coolprop.names import BRINES, liquid_name, refrigerant_name


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("R448A", ["R-448A", "r448a", "R 448 A", "R448A.mix", "HEOS::R448A.mix", "448A", "R\u2011448A"]),
        ("R32", ["R-32", "HFC-32"]),
        ("R1234yf", ["HFO-1234yf", "r-1234YF"]),
        ("R744", ["CO2", "carbon dioxide", "CO₂"]),
        ("R717", ["ammonia", "NH3"]),
    ],
)
def test_refrigerants_as_people_write_them(name, spellings):
    assert {refrigerant_name("key", written) for written in spellings} == {name}


def test_every_alias_of_coolprop_keeps_its_substance():
    for fluid in CP.get_global_param_string("FluidsList").split(","):
        for alias in (fluid, *CP.get_aliases(fluid)):
            assert CP.get_fluid_param_string(refrigerant_name("key", alias), "name") == fluid


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("INCOMP::MEG[0.3]", ["ethylene glycol 30 %", "30% Ethylene Glycol", "EG30%", "ethylene-glycol[0.3]"]),
        ("INCOMP::MEG[0.3]", ["ethylene glycol 30 % by mass", "30 wt% ethylene glycol", "MEG-30%", "AEG 30% w/w"]),
        ("INCOMP::AEG[0.3]", ["ethylene glycol 30 % by volume", "ethylene glycol, 30 vol%", "MEG 30 Vol.-%"]),
        ("INCOMP::AEG[0.3]", ["INCOMP::AEG[0.3]", "AEG-30%", "ethylene glycol (30% v/v)", "EG 30%vol"]),
        ("INCOMP::MPG[0.375]", ["propylene glycol 37.5 %", "PropyleneGlycol-37,5%", "water/propylene glycol 37.5%"]),
        ("INCOMP::APG[0.4]", ["40 % propylene glycol in water by volume"]),
        ("INCOMP::MCA[0.25]", ["calcium chloride 25 %", "CaCl2 25%", "25 % calcium chloride brine"]),
        ("INCOMP::MKF[0.4]", ["potassium formate 40 % by weight", "potassium_formate[0.4]"]),
        ("INCOMP::MEG2[0.3]", ["MEG2-30%", "incomp::meg2[.3]"]),
        ("INCOMP::Water", ["INCOMP::water"]),
        ("Water", ["water", "H2O"]),
    ],
)
def test_liquids_as_people_write_them(name, spellings):
    assert {str(liquid_name("key", written)) for written in spellings} == {name}


@pytest.mark.parametrize(
    ("name", "freezing"),  # handbook values in degC at 20 % by mass, which tell the solutes apart
    [("ethylene glycol", -7.9), ("propylene glycol", -7.2), ("calcium chloride", -18.3), ("sodium chloride", -16.5)],
)
def test_a_brines_name_gives_that_brine(name, freezing):
    assert CP.PropsSI("T_freeze", str(liquid_name("key", f"{name} 20 %"))) == pytest.approx(273.15 + freezing, abs=0.25)


def test_each_brine_is_measured_as_it_says():
    for brine in BRINES.values():
        assert not CP.AbstractState("INCOMP", brine.by_mass).using_volu_fractions()
        assert not brine.by_volume or CP.AbstractState("INCOMP", brine.by_volume).using_volu_fractions()


@pytest.mark.parametrize(
    ("read", "written", "message"),
    [
        (liquid_name, "calcium chloride 20 % by volume", "only by mass"),
        (liquid_name, "propylene glycol", "needs a concentration from 0 to 0.6, as in 'propylene glycol 60 %'"),
        (liquid_name, "ethylene glycol 30", "one concentration in per cent"),
        (liquid_name, "ethylene glycol 70 % by volume", "from 0.1 to 0.6"),
        (liquid_name, "ethylene glycol 30 % 40 %", "one concentration"),
        (liquid_name, "ethylene glycol 30 % by mass by volume", "one concentration"),
        (liquid_name, "ethylen glycol 30 %", r"Did you mean ethylene glycol\?"),
        (liquid_name, "glycol 30 %", "ethylene glycol or propylene glycol"),
        (refrigerant_name, "R448", r"Did you mean 'R448A'\?"),
        (refrigerant_name, "R454", r"Did you mean 'R454B' or 'R454C'\?"),
        (refrigerant_name, "R404A.mix", r"Did you mean 'R404A'\?"),
        (refrigerant_name, "amonia", r"Did you mean 'R717'\?"),
    ],
)
def test_a_refusal_says_what_would_do(read, written, message):
    with pytest.raises(TankError, match=message):
        read("key", written)


@pytest.mark.parametrize(
    ("read", "written"),
    [
        *((refrigerant_name, name) for name in ("R450A", "R452B", "R515B", "R999", "R1", "propanol", "pentene", "")),
        *((liquid_name, name) for name in ("brine", "MXG[0.3]", "sodium formate 20 %", "oil", "Tyfocor", "")),
    ],
)
def test_a_refusal_suggests_no_unrelated_fluid(read, written):
    with pytest.raises(TankError, match="Unknown key") as refusal:
        read("key", written)
    assert "Did you mean" not in str(refusal.value)
