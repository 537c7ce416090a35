"""What a flow needs to know of a liquid."""

from .fluids import Liquid

Properties = tuple[float, float, float, float]  # cp, conductivity, viscosity and density


def properties_at(fluid: Liquid, i: int, share: float) -> Properties:
    """At that share of the table's interval i."""
    cp, k, mu, rho = fluid.cp, fluid.conductivity, fluid.viscosity, fluid.density
    j = i + 1
    return (
        cp[i] + share * (cp[j] - cp[i]),
        k[i] + share * (k[j] - k[i]),
        mu[i] + share * (mu[j] - mu[i]),
        rho[i] + share * (rho[j] - rho[i]),
    )
