within $name;
package Examples "Models that run, from any start time"
  extends Modelica.Icons.ExamplesPackage;
end Examples;
