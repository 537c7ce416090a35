within $name;
package Brine "$fluid_text, with a constant density"
  extends Modelica.Media.Interfaces.PartialPureSubstance(
    mediumName="$fluid_text",
    final ThermoStates=Modelica.Media.Interfaces.Choices.IndependentVariables.pT,
    final singleState=true,
    reference_T=$T_reference,
    T_default=$T_reference,
    Temperature(start=$T_reference),
    SpecificEnthalpy(start=0, nominal=1e5),
    Density(start=$density));

  constant Temperature T_min = $T_min "Freezing point, or lowest temperature of the tank's table";
  constant Temperature T_max = $T_max "Highest temperature of the tank's table";
  constant Density d_const = $density "Density at reference_T";
  constant SpecificHeatCapacity cp_reference = $cp "Specific heat capacity at reference_T";
  constant Real cp_slope(unit="J/(kg.K2)") = $cp_slope "Its rise with temperature";

  redeclare record extends ThermodynamicState
    AbsolutePressure p "Absolute pressure";
    Temperature T "Temperature";
  end ThermodynamicState;

  redeclare model extends BaseProperties(
    T(stateSelect=if preferredMediumStates then StateSelect.prefer else StateSelect.default),
    p(stateSelect=if preferredMediumStates then StateSelect.prefer else StateSelect.default))
  equation
    assert(T_min <= T and T <= T_max, "T = " + String(T) + " K is out of range; allowed: "
      + String(T_min) + " to " + String(T_max) + " K for " + mediumName + ".");
    h = enthalpyAt(T);
    u = h;
    d = d_const;
    R_s = 0;
    MM = molarMass(state);
    state.p = p;
    state.T = T;
  end BaseProperties;

  function heatCapacityAt
    input Temperature T;
    output SpecificHeatCapacity cp;
  algorithm
    cp := cp_reference + cp_slope*(T - reference_T);
    annotation (Inline=true);
  end heatCapacityAt;

  function enthalpyAt
    input Temperature T;
    output SpecificEnthalpy h;
  algorithm
    h := (cp_reference + cp_slope/2*(T - reference_T))*(T - reference_T);
    annotation (Inline=true, smoothOrder=2);
  end enthalpyAt;

  function temperatureAt "The inverse of enthalpyAt, with a result for any trial value"
    input SpecificEnthalpy h;
    output Temperature T;
  algorithm
    T := reference_T + 2*h/(cp_reference + sqrt(max(cp_reference^2 + 2*cp_slope*h, 1)));
    annotation (Inline=true, smoothOrder=2);
  end temperatureAt;

  function fitted "A polynomial in T - reference_T, held beyond the range"
    input Real coefficients[:] "Highest power first";
    input Temperature T;
    output Real y;
  algorithm
    y := Modelica.Math.Polynomials.evaluate(coefficients, min(max(T, T_min), T_max) - reference_T);
    annotation (smoothOrder=1);
  end fitted;

  redeclare function extends setState_pTX
  algorithm
    state := ThermodynamicState(p=p, T=T);
    annotation (Inline=true);
  end setState_pTX;

  redeclare function extends setState_phX
  algorithm
    state := ThermodynamicState(p=p, T=temperatureAt(h));
    annotation (Inline=true);
  end setState_phX;

  redeclare function extends setState_psX
  protected
    Temperature T = reference_T;
  algorithm
    for pass in 1:6 loop
      T := T*exp((s - specificEntropy(ThermodynamicState(p=p, T=T)))/heatCapacityAt(T));
    end for;
    state := ThermodynamicState(p=p, T=T);
  end setState_psX;

  redeclare function extends setState_dTX
  algorithm
    assert(false, "A constant density gives no pressure.");
    state := ThermodynamicState(p=reference_p, T=T);
  end setState_dTX;

  redeclare function extends setSmoothState
  algorithm
    state := ThermodynamicState(p=Modelica.Media.Common.smoothStep(x, state_a.p, state_b.p, x_small),
      T=Modelica.Media.Common.smoothStep(x, state_a.T, state_b.T, x_small));
    annotation (Inline=true);
  end setSmoothState;
$properties
  annotation (Documentation(info="<html>
<p>$fluid_html, from $T_min to $T_max K, fitted to the tables that the tank itself uses, which are CoolProp's.
The heat capacity is linear in temperature, and within $cp_error % of the tables from $fit_from to $fit_to K.
Enthalpy and entropy are 0 at $T_reference K.</p>
<p>The density is constant, so a closed loop needs no expansion vessel but only one fixed pressure, and there is no
buoyancy. The molar mass and the speed of sound are water's.</p>
</html>"));
end Brine;
