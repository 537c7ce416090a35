package Trials "What openmodelica.py runs beside the examples. Ice and Bath are exported packages."
  model Series "Two kinds of tank and a second of one, in water of the standard library. The flow stops and reverses."
    package Medium = Modelica.Media.Water.StandardWater;
    parameter Real t_start(fixed=false);
    Modelica.Fluid.Sources.MassFlowSource_T source(redeclare package Medium = Medium, nPorts=1, use_m_flow_in=true,
      T=285.15);
    Ice.Store first(redeclare package Medium = Medium, use_T_sec_set=true, pcm_mass=5000, start_charge_ratio=0.9,
      start_T=274.15);
    Bath.Store second(redeclare package Medium = Medium, use_heatPort=true, use_superheat_set=true,
      start_charge_ratio=0.5, start_T=274.15);
    Ice.Store third(redeclare package Medium = Medium, start_charge_ratio=0.1, start_T=274.15, bath_UA_ambient=20);
    Modelica.Fluid.Sources.Boundary_pT sink(redeclare package Medium = Medium, nPorts=1, p=3e5, T=287.15);
    Modelica.Thermal.HeatTransfer.Components.HeatCapacitor room(C=1e6, T(start=293.15, fixed=true));
    inner Modelica.Fluid.System system;
    Real E_in(nominal=1e6, start=0, fixed=true) "What has entered at the two outer fluid ports";
  initial equation
    t_start = time;
  equation
    source.m_flow_in = 3*min(1, max(0, (7200 - (time - t_start))/600)) - 2*min(1, max(0, (time - t_start - 9000)/600));
    first.T_sec_set = 281.15;
    // A thermostat on an output, with no state in between.
    second.m_flow_ref = 0.02*noEvent(min(1, max(0, second.T_bath - 273.15)));
    second.p_ref = 3.5e5;
    second.h_ref_in = 3e5;
    second.superheat_set = 5;
    der(E_in) = first.port_a.m_flow*actualStream(first.port_a.h_outflow)
      + third.port_b.m_flow*actualStream(third.port_b.h_outflow);
    connect(source.ports[1], first.port_a);
    connect(first.port_b, second.port_a);
    connect(second.port_b, third.port_a);
    connect(third.port_b, sink.ports[1]);
    connect(second.heatPort, room.port);
  end Series;

  model Parallel "Two tanks between two pressures that cross. One has a valve, and an inlet that can leave its range."
    package Medium = Modelica.Media.Incompressible.Examples.Glycol47;
    parameter Real T_end = 280 "What the inlet is after an hour";
    Modelica.Fluid.Sources.Boundary_pT source(redeclare package Medium = Medium, nPorts=2, use_p_in=true, use_T_in=true);
    Ice.Store first(redeclare package Medium = Medium, use_T_sec_set=true, start_charge_ratio=0.5);
    Bath.Store second(redeclare package Medium = Medium, start_charge_ratio=0.5);
    Modelica.Fluid.Sources.Boundary_pT sink(redeclare package Medium = Medium, nPorts=2, p=3e5, T=285);
    inner Modelica.Fluid.System system;
  equation
    source.p_in = 3e5 + 2e4*min(1, max(-1, (7200 - time)/1800));
    source.T_in = 285 + (T_end - 285)*min(1, time/3600);
    first.T_sec_set = 279;
    second.m_flow_ref = 0;
    second.p_ref = 0;
    second.h_ref_in = 0;
    connect(source.ports[1], first.port_a);
    connect(source.ports[2], second.port_a);
    connect(first.port_b, sink.ports[1]);
    connect(second.port_b, sink.ports[2]);
  end Parallel;

  model Sampled "A sampled controller makes an event in each output interval, while the inlet dips out of range."
    package Medium = Modelica.Media.Incompressible.Examples.Glycol47;
    Modelica.Fluid.Sources.MassFlowSource_T source(redeclare package Medium = Medium, nPorts=1, m_flow=1, use_T_in=true);
    Ice.Store store(redeclare package Medium = Medium, start_charge_ratio=0.5);
    Modelica.Fluid.Sources.Boundary_pT sink(redeclare package Medium = Medium, nPorts=1, p=3e5, T=285);
    Modelica.Blocks.Discrete.ZeroOrderHold controller(samplePeriod=60);
    parameter Real T_least = 280, t_least = 3630;
    inner Modelica.Fluid.System system;
  equation
    source.T_in = T_least + (285 - T_least)*min(1, abs(time - t_least)/1800);
    controller.u = store.charge_ratio;
    connect(source.ports[1], store.port_a);
    connect(store.port_b, sink.ports[1]);
  end Sampled;
end Trials;
