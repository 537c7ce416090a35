package Modelica "Stand-ins for the few library classes that an export uses: their interfaces and simplest equations"
  package Icons
    partial package Package end Package;
    partial package InternalPackage end InternalPackage;
    partial package ExamplesPackage end ExamplesPackage;
    partial model Example end Example;
  end Icons;

  package Math
    package Polynomials
      function evaluate
        input Real p[:];
        input Real u;
        output Real y;
      algorithm
        y := 0;
        for k in 1:size(p, 1) loop
          y := y*u + p[k];
        end for;
      end evaluate;
    end Polynomials;
  end Math;

  package Blocks
    package Interfaces
      connector RealInput = input Real;
      connector RealOutput = output Real;
    end Interfaces;
    package Types
      type Init = enumeration(SteadyState);
    end Types;
    package Continuous
      block FirstOrder
        parameter Real k, T;
        parameter Types.Init initType;
        Interfaces.RealInput u;
        Interfaces.RealOutput y;
      equation
        T*der(y) = k*u - y;
      end FirstOrder;
    end Continuous;
  end Blocks;

  package Thermal
    package HeatTransfer
      package Interfaces
        connector HeatPort_a
          Real T;
          flow Real Q_flow;
        end HeatPort_a;
      end Interfaces;
      package Sources
        model PrescribedHeatFlow
          Modelica.Blocks.Interfaces.RealInput Q_flow;
          Interfaces.HeatPort_a port;
        equation
          port.Q_flow = -Q_flow;
        end PrescribedHeatFlow;
        model FixedTemperature
          parameter Real T;
          Interfaces.HeatPort_a port;
        equation
          port.T = T;
        end FixedTemperature;
      end Sources;
    end HeatTransfer;
  end Thermal;

  package Media
    package Common
      function smoothStep
        input Real x, y1, y2, x_small;
        output Real y;
      algorithm
        y := if x > 0 then y1 else y2;
      end smoothStep;
    end Common;
    package Interfaces
      package Choices
        type IndependentVariables = enumeration(pT);
      end Choices;
      partial package PartialMedium
        type Temperature = Real(unit="K");
        type AbsolutePressure = Real(unit="Pa");
        type SpecificEnthalpy = Real(unit="J/kg");
        type SpecificHeatCapacity = Real(unit="J/(kg.K)");
        type Density = Real(unit="kg/m3");
        constant String mediumName = "";
        constant Choices.IndependentVariables ThermoStates;
        constant Boolean singleState;
        constant Real reference_p = 101325, reference_T = 298.15, T_default = 293.15;
        constant Integer nX = 1, nXi = 0, nC = 0;
        type ThermodynamicState = Real "A temperature";
        replaceable partial model BaseProperties
          parameter Boolean preferredMediumStates = false;
          Modelica.Blocks.Interfaces.RealInput p, h;
          Real T, u, d, R_s, MM;
          ThermodynamicState state;
        end BaseProperties;
        replaceable partial function setState_pTX
          input Real p, T, X[:] = {1};
          output ThermodynamicState state;
        end setState_pTX;
        replaceable partial function setState_phX
          input Real p, h, X[:] = {1};
          output ThermodynamicState state;
        end setState_phX;
        replaceable partial function setState_psX
          input Real p, s, X[:] = {1};
          output ThermodynamicState state;
        end setState_psX;
        replaceable partial function setState_dTX
          input Real d, T, X[:] = {1};
          output ThermodynamicState state;
        end setState_dTX;
        replaceable partial function setSmoothState
          input Real x;
          input ThermodynamicState state_a, state_b;
          input Real x_small;
          output ThermodynamicState state;
        end setSmoothState;
        replaceable partial function isentropicEnthalpy
          input Real p_downstream;
          input ThermodynamicState refState;
          output Real h_is;
        end isentropicEnthalpy;
        replaceable partial function pressure
          input ThermodynamicState state; output Real p; end pressure;
        replaceable partial function temperature
          input ThermodynamicState state; output Real T; end temperature;
        replaceable partial function density
          input ThermodynamicState state; output Real d; end density;
        replaceable partial function specificEnthalpy
          input ThermodynamicState state; output Real h; end specificEnthalpy;
        replaceable partial function specificInternalEnergy
          input ThermodynamicState state; output Real u; end specificInternalEnergy;
        replaceable partial function specificEntropy
          input ThermodynamicState state; output Real s; end specificEntropy;
        replaceable partial function specificGibbsEnergy
          input ThermodynamicState state; output Real g; end specificGibbsEnergy;
        replaceable partial function specificHelmholtzEnergy
          input ThermodynamicState state; output Real f; end specificHelmholtzEnergy;
        replaceable partial function specificHeatCapacityCp
          input ThermodynamicState state; output Real cp; end specificHeatCapacityCp;
        replaceable partial function specificHeatCapacityCv
          input ThermodynamicState state; output Real cv; end specificHeatCapacityCv;
        replaceable partial function isentropicExponent
          input ThermodynamicState state; output Real gamma; end isentropicExponent;
        replaceable partial function isobaricExpansionCoefficient
          input ThermodynamicState state; output Real beta; end isobaricExpansionCoefficient;
        replaceable partial function isothermalCompressibility
          input ThermodynamicState state; output Real kappa; end isothermalCompressibility;
        replaceable partial function density_derp_h
          input ThermodynamicState state; output Real ddph; end density_derp_h;
        replaceable partial function density_derh_p
          input ThermodynamicState state; output Real ddhp; end density_derh_p;
        replaceable partial function density_derp_T
          input ThermodynamicState state; output Real ddpT; end density_derp_T;
        replaceable partial function density_derT_p
          input ThermodynamicState state; output Real ddTp; end density_derT_p;
        replaceable partial function density_derX
          input ThermodynamicState state; output Real dddX[nX]; end density_derX;
        replaceable partial function velocityOfSound
          input ThermodynamicState state; output Real a; end velocityOfSound;
        replaceable partial function molarMass
          input ThermodynamicState state; output Real MM; end molarMass;
        replaceable partial function dynamicViscosity
          input ThermodynamicState state; output Real eta; end dynamicViscosity;
        replaceable partial function thermalConductivity
          input ThermodynamicState state; output Real lambda; end thermalConductivity;
      end PartialMedium;
      partial package PartialPureSubstance
        extends PartialMedium;
      end PartialPureSubstance;
    end Interfaces;
  end Media;

  package Fluid
    model System end System;
    package Types
      type Dynamics = enumeration(FixedInitial, SteadyState);
    end Types;

    package Interfaces
      connector FluidPort_a
        replaceable package Medium = Modelica.Media.Interfaces.PartialMedium;
        Real p;
        flow Real m_flow;
        stream Real h_outflow;
        stream Real Xi_outflow[Medium.nXi];
        stream Real C_outflow[Medium.nC];
      end FluidPort_a;
      connector FluidPort_b
        extends FluidPort_a;
      end FluidPort_b;
      partial model TwoPort
        replaceable package Medium = Modelica.Media.Interfaces.PartialMedium;
        FluidPort_a port_a(redeclare package Medium = Medium);
        FluidPort_b port_b(redeclare package Medium = Medium);
      equation
        port_a.m_flow + port_b.m_flow = 0;
        port_a.h_outflow = inStream(port_b.h_outflow);
        port_b.h_outflow = inStream(port_a.h_outflow);
      end TwoPort;
      partial model Boundary
        replaceable package Medium = Modelica.Media.Interfaces.PartialMedium;
        parameter Integer nPorts = 1;
        parameter Boolean use_T_in = false;
        parameter Real T = 293.15;
        FluidPort_b ports[nPorts](redeclare each package Medium = Medium);
        Modelica.Blocks.Interfaces.RealInput T_in if use_T_in;
        Modelica.Blocks.Interfaces.RealInput T_used;
      equation
        connect(T_in, T_used);
        if not use_T_in then
          T_used = T;
        end if;
        ports[1].h_outflow = Medium.specificEnthalpy(Medium.setState_pTX(ports[1].p, T_used));
      end Boundary;
    end Interfaces;

    package Sources
      model MassFlowSource_T
        extends Interfaces.Boundary;
        parameter Boolean use_m_flow_in;
        Modelica.Blocks.Interfaces.RealInput m_flow_in;
      equation
        ports[1].m_flow = -m_flow_in;
      end MassFlowSource_T;
      model Boundary_pT
        extends Interfaces.Boundary;
        parameter Real p;
      equation
        ports[1].p = p;
      end Boundary_pT;
    end Sources;

    package Valves
      model ValveLinear
        extends Interfaces.TwoPort;
        parameter Real dp_nominal, m_flow_nominal;
        Modelica.Blocks.Interfaces.RealInput opening;
      equation
        port_a.m_flow = opening*m_flow_nominal*(port_a.p - port_b.p)/dp_nominal;
      end ValveLinear;
    end Valves;

    package Machines
      package BaseClasses
        package PumpCharacteristics
          function linearFlow
            input Real V_flow, V_flow_nominal[2], head_nominal[2];
            output Real head;
          algorithm
            head := head_nominal[1] + (head_nominal[2] - head_nominal[1])*V_flow/V_flow_nominal[2];
          end linearFlow;
        end PumpCharacteristics;
      end BaseClasses;
      model PrescribedPump
        extends Interfaces.TwoPort;
        replaceable function flowCharacteristic = BaseClasses.PumpCharacteristics.linearFlow;
        parameter Real N_nominal, rho_nominal, V, m_flow_start, p_a_start, T_start;
        parameter Boolean use_N_in;
        parameter Types.Dynamics energyDynamics;
        Modelica.Blocks.Interfaces.RealInput N_in;
        Real W_total = (port_b.p - port_a.p)*port_a.m_flow/rho_nominal;
      equation
        port_a.m_flow = m_flow_start*N_in/N_nominal;
      end PrescribedPump;
    end Machines;

    package Vessels
      model ClosedVolume
        replaceable package Medium = Modelica.Media.Interfaces.PartialMedium;
        parameter Integer nPorts;
        parameter Real V, p_start, T_start;
        parameter Boolean use_portsData, use_HeatTransfer;
        parameter Types.Dynamics energyDynamics, massDynamics;
        Interfaces.FluidPort_b ports[nPorts](redeclare each package Medium = Medium);
        Modelica.Thermal.HeatTransfer.Interfaces.HeatPort_a heatPort;
        Medium.BaseProperties medium;
      equation
        for k in 1:nPorts loop
          ports[k].p = medium.p;
          ports[k].h_outflow = medium.h;
        end for;
        sum(ports.m_flow) = 0;
        heatPort.T = medium.T;
        V*medium.d*der(medium.u) = heatPort.Q_flow + ports[1].m_flow*(inStream(ports[1].h_outflow) - medium.h);
      end ClosedVolume;
    end Vessels;
  end Fluid;
end Modelica;
