within $name.Examples;
model Cycle "The store between two boundaries"
  extends Modelica.Icons.Example;
  replaceable package Medium = Brine constrainedby Modelica.Media.Interfaces.PartialMedium
    annotation (choicesAllMatching=true);

  parameter Real begins[:](each unit="s") = $begins "When each period begins, after the start";
  parameter Real m_flow_sec[:](each unit="kg/s") = $cycle_m_flow_sec "Flow in each period";
  parameter Real T_sec_in[:](each unit="K", each displayUnit="degC") = $cycle_T_sec_in "Inlet in each period";
//if coil
  parameter Real m_flow_ref[:](each unit="kg/s") = $cycle_m_flow_ref "Refrigerant flow in each period";
  parameter Real p_ref(unit="Pa") = $p_ref "Evaporating pressure";
  parameter Real h_ref_in(unit="J/kg") = $h_ref_in "Specific enthalpy of the refrigerant at the inlet";
//end
  final parameter Real t_start(unit="s", fixed=false);
  Integer begun[size(begins, 1)] "1 for each period that has begun";
  Integer period = sum(begun);

  Modelica.Fluid.Sources.MassFlowSource_T source(redeclare package Medium = Medium, nPorts=1, use_m_flow_in=true,
    use_T_in=true) annotation (Placement(transformation(extent={{-70,-10},{-50,10}})));
  Store store(redeclare package Medium = Medium) annotation (Placement(transformation(extent={{-20,-20},{20,20}})));
  Modelica.Fluid.Sources.Boundary_pT sink(redeclare package Medium = Medium, nPorts=1, p=3e5, use_T_in=true)
    annotation (Placement(transformation(extent={{70,-10},{50,10}})));
  inner Modelica.Fluid.System system annotation (Placement(transformation(extent={{60,60},{80,80}})));

initial equation
  t_start = time;

equation
  begun[1] = 1;
  for k in 2:size(begins, 1) loop
    begun[k] = if time >= t_start + begins[k] then 1 else 0;
  end for;
  source.m_flow_in = m_flow_sec[period];
  source.T_in = T_sec_in[period];
  sink.T_in = T_sec_in[period];
//if coil
  store.m_flow_ref = m_flow_ref[period];
  store.p_ref = p_ref;
  store.h_ref_in = h_ref_in;
//end
  connect(source.ports[1], store.port_a) annotation (Line(points={{-50,0},{-20,0}}, color={0,127,255}));
  connect(store.port_b, sink.ports[1]) annotation (Line(points={{20,0},{50,0}}, color={0,127,255}));

  annotation (
    experiment(StopTime=$cycle_duration, Interval=60, Tolerance=1e-6),
    Documentation(info="<html>
//if coil
<p>The refrigerant freezes the PCM, the brine melts some of it, and the refrigerant freezes it again, with rests between.
//else
<p>The flow drives the store away from its start, rests, and comes back reversed from the other side of the melting point.
//end
Plot <code>store.charge_ratio</code> and <code>store.T_sec_out</code>.</p>
</html>"));
end Cycle;
