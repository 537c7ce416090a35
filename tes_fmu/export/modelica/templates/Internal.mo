within $name;
package Internal "The calls of the tank's C library"
  extends Modelica.Icons.InternalPackage;

  constant Integer nx = $states "Number of states";
  constant Integer nu = 9 "Number of inputs: the FMU's in their order, then the J/kg up to T_sec_set";

  class Tank "The tank's parameters and fluid tables. It holds no state."
    extends ExternalObject;

    function constructor
      input String name "For messages";
      input Real parameters[:];
      input Integer states;
      output Tank tank;
    external "C" tank = ${library}_construct(name, parameters, size(parameters, 1), states)
      $linking;
    end constructor;

    function destructor
      input Tank tank;
    external "C" ${library}_destroy(tank)
      $linking;
    end destructor;
  end Tank;

  pure function startStates "The states that the start parameters give"
    input Tank tank;
    output Real x[nx];
  external "C" ${library}_start(tank, x)
    $linking;
  end startStates;

  pure function rates "The states' derivatives. Inputs out of range count as the nearest within it."
    input Tank tank;
    input Real x[nx];
    input Real u[nu];
    output Real der_x[nx];
  external "C" ${library}_rates(tank, x, u, der_x)
    $linking;
  end rates;

  pure function result "One of the FMU's outputs. Inputs out of range count as the nearest within it."
    input Tank tank;
    input Real x[nx];
    input Real u[nu];
    input Integer reference "Its value reference";
    output Real y;
  external "C" y = ${library}_result(tank, x, u, reference)
    $linking;
  end result;

  pure function faulty "1 if a fluid or an input is out of range, else 0"
    input Tank tank;
    input Real x[nx];
    input Real u[nu];
    output Real y;
  external "C" y = ${library}_faulty(tank, x, u)
    $linking;
  end faulty;

  pure function reason "What is out of range"
    input Tank tank;
    input Real x[nx];
    input Real u[nu];
    output String text;
  external "C" text = ${library}_reason(tank, x, u)
    $linking;
  end reason;

  pure function fail "Ends the run with the reason, if there is one"
    input Tank tank;
    input Real x[nx];
    input Real u[nu];
    input String name "For the message";
    output Integer none;
  external "C" none = ${library}_fail(tank, x, u, name)
    $linking;
  end fail;
end Internal;
