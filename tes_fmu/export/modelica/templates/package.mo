within;
package $name "A latent heat store with fluid ports, exported by tes-fmu $version"
  extends Modelica.Icons.Package;

  annotation (
    uses(Modelica(version="4.0.0")),
    Documentation(info="<html>
<p>Put <a href=\"modelica://$name.Store\">Store</a> into your plant, and give the plant the medium
<a href=\"modelica://$name.Brine\">Brine</a> or one of your own. <a href=\"modelica://$name.Examples\">Examples</a> has
two models that run.</p>
<p>The store calls the library in <code>Resources/Library</code>. For another platform, compile
<code>Resources/C-Sources/store.c</code> alone as C99 into a library named <code>$library</code>.</p>
<h4>The tank that this package was exported from</h4>
<pre>$tank_html</pre>
</html>"));
end $name;
