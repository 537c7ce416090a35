"""One capsule in layers of equal mass, innermost first, and the resistances within and around it."""

from collections.abc import Mapping

from .bath import Convection
from .pcm import Pcm
from .shapes import SHAPES


class Capsule:
    def __init__(self, parameters: Mapping[str, float], shape: str, layers: int, pcm: Pcm) -> None:
        self.pcm = pcm
        self.count = parameters["capsule.count"]
        self.shape = geometry = SHAPES[shape](parameters)
        self.layer_mass = geometry.volume * parameters["pcm.rho_liquid"] / layers
        self.layer_latent_heat = self.layer_mass * pcm.latent_heat
        self.liquid_volume = geometry.volume / layers  # of one layer
        self.solid_volume = self.layer_mass / parameters["pcm.rho_solid"]
        self.potential = geometry.potential
        self.solid_resistivity = geometry.scale / pcm.k_solid
        self.liquid_resistivity = geometry.scale / pcm.k_liquid
        across_wall = self.potential(geometry.outer_volume) - self.potential(geometry.volume)
        self.wall = geometry.scale * across_wall / parameters["capsule.wall_conductivity"]
        # About the most K/W that a front adds as it crosses the outermost layer.
        self.skin = self.liquid_volume / geometry.outer_area**2 / min(pcm.k_solid, pcm.k_liquid)
        self._area_per_length = geometry.outer_area / geometry.film_length
        self._length_cubed = geometry.film_length**3

    def mixed_resistivity(self, melted: float) -> float:
        return self.shape.scale / (self.pcm.k_solid + melted * (self.pcm.k_liquid - self.pcm.k_solid))

    def surface_conductance(self, convection: Convection, inside: float, difference: float) -> float:
        """W/K from the bath through film and wall to a node that lies `inside` K/W further in."""
        return self.shape.conductance(
            convection[0] * self._area_per_length,
            convection[2] * self._length_cubed,
            self.wall + inside,
            abs(difference),
        )

    def volume(self, melted: float) -> float:
        """Of one layer: that of its two phases added up."""
        return self.solid_volume + melted * (self.liquid_volume - self.solid_volume)

    def to_front(
        self, melted: float, blur: float, difference: float, sharpness: float, left_over: float
    ) -> tuple[float, float]:
        """The volume between a face of a melting layer and its node, and that volume's resistivity.

        Toward a warmer neighbour (`difference` > 0) lies the layer's liquid and toward a colder one
        its solid, so the node sits on the front. Where melting spreads over more kelvin (`blur`) than
        drop across the face, there is no front, and the node moves to the mass centre.
        """
        liquid, solid = melted * self.liquid_volume, (1.0 - melted) * self.solid_volume
        if difference > 0.0:
            depth, resistivity = liquid, self.liquid_resistivity
        else:
            depth, resistivity, difference = solid, self.solid_resistivity, -difference
        depth *= 1.0 - left_over
        diffuse = 1.0 - sharpness * difference / (difference + blur)
        return (
            depth + diffuse * (0.5 * (liquid + solid) - depth),
            resistivity + diffuse * (self.mixed_resistivity(melted) - resistivity),
        )
