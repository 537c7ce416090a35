"""The heat network of the `accelerated` stepper: a chain of layer nodes that ends in the bath."""

from bisect import bisect_right
from collections.abc import Sequence

from .bath import Convection
from .capsule import Capsule
from .pcm import Segment

AT_KINK = 0.02  # K of sensible heat within which a layer counts as having reached a kink
EARLY_SHARE = 0.5
SAME_TEMPERATURE = 1e-6  # K
# A face sees a front where its temperature drop outweighs this many local melting widths.
FRONT_BLUR = 6.0
# After a reversal, part of the phase that grows from outside is left over on the layer's inner side.
# The state does not say how much. This share, and FRONT_BLUR, gave the least error against fine grids.
LEFT_OVER = 0.22
LEAST_BLUR = 1e-6  # K; keeps a sharp front's weight continuous where the drop passes zero
TAPER = 0.02  # the melted share over which a smooth network's front fades in and out
LEAST_CORE = 1e-6  # of a layer; the resistance to a sphere's or cylinder's very centre is infinite


class Network:
    """Node 0 is layer `first`, the innermost through which heat passes. Face i lies outside node i."""

    def __init__(
        self, capsule: Capsule, layer_h: Sequence[float], T_bath: float, drift: float, smooth: bool = False
    ) -> None:
        """`drift` has the sign of the bath's coming change: it decides a tie at a kink.

        A `smooth` network has heat flows without jumps, as a host's own solver needs them.
        """
        self.capsule, self.smooth = capsule, smooth
        self._choose_segments(layer_h, T_bath, drift)
        self._place_nodes(layer_h)

    def _choose_segments(self, layer_h: Sequence[float], T_bath: float, drift: float) -> None:
        """Give each layer the straight piece of T(h) on which it is about to move, from outside in."""
        pcm = self.capsule.pcm
        kinks, kink_T, pieces = pcm.kink_h, pcm.kink_T, pcm.segments
        margin = 0.0 if self.smooth else AT_KINK * pcm.cp_least
        segments: list[Segment] = []
        temperatures = [T_bath]
        outer, driver = T_bath, T_bath + drift
        for k in range(len(layer_h) - 1, -1, -1):
            h = layer_h[k]
            j = bisect_right(kinks, h)
            segment = pieces[j]
            T = segment.T_base + segment.slope * (h - segment.h_base)
            if not -SAME_TEMPERATURE <= outer - T <= SAME_TEMPERATURE:
                driver = outer
            beyond, pull = segment, 0.0
            if h - segment.h_low <= margin and driver < kink_T[j - 1] - SAME_TEMPERATURE:
                beyond, pull = pieces[j - 1], kink_T[j - 1] - driver
            elif segment.h_high - h <= margin and driver > kink_T[j] + SAME_TEMPERATURE:
                beyond, pull = pieces[j + 1], driver - kink_T[j]
            if pull:
                # The next piece's line is a little off here. That must not outweigh what drives the layer onto it.
                T_beyond = beyond.T_base + beyond.slope * (h - beyond.h_base)
                if abs(T_beyond - T) <= EARLY_SHARE * pull:
                    segment, T = beyond, T_beyond
            segments.append(segment)
            temperatures.append(T)
            outer = T
            if segment.slope == 0.0 and (k == 0 or pcm.is_at_melting_point(layer_h[:k], SAME_TEMPERATURE)):
                break  # a core at the temperature of the sharp front around it neither gains nor loses
        segments.reverse()
        temperatures.reverse()
        self.first, self.segments, self.T, self.h = k, segments, temperatures, layer_h[k:]

    def _place_nodes(self, layer_h: Sequence[float]) -> None:
        """Find each single-phase layer's resistances from its mass centre, and list the melting ones."""
        capsule, first = self.capsule, self.first
        pcm, potential = capsule.pcm, capsule.potential
        enclosed = self.core_melted = 0.0
        if first:  # on the plateau, enthalpy is the melted share of the latent heat
            enclosed = first * capsule.volume(sum(layer_h[:first]) / (first * pcm.latent_heat))
            self.core_melted = layer_h[first - 1] / pcm.latent_heat
        self.inward = inward = [0.0] * len(self.segments)
        self.outward = outward = inward.copy()
        self.melting: list[tuple[int, float]] = []
        face = potential(enclosed) if first else 0.0
        share = volume = resistivity = -1.0
        for i, segment in enumerate(self.segments):
            if segment.melting:
                self.melting.append((i, enclosed))
                enclosed += capsule.volume(segment.melted(self.h[i]))
                face = potential(enclosed)
                continue
            if segment.melted_base != share:
                share = segment.melted_base
                volume, resistivity = capsule.volume(share), capsule.mixed_resistivity(share)
            centre = potential(enclosed + 0.5 * volume)
            inward[i] = resistivity * (centre - face)
            enclosed += volume
            face = potential(enclosed)
            outward[i] = resistivity * (face - centre)

    def conductances(self, h: Sequence[float], T: Sequence[float], convection: Convection) -> list[float]:
        """W/K across each face of one capsule, with the fronts and the film placed for `h` and `T`."""
        capsule, inward, outward, segments = self.capsule, self.inward, self.outward, self.segments
        potential = capsule.potential
        for i, enclosed in self.melting:
            segment = segments[i]
            melted = segment.melted(h[i])
            volume = capsule.volume(melted)
            blur = FRONT_BLUR * segment.slope / segment.melting + LEAST_BLUR
            sharpness = min(1.0, melted / TAPER, (1.0 - melted) / TAPER) if self.smooth else 1.0
            inner_melted = self.core_melted
            if i:
                inner_melted = segments[i - 1].melted(h[i - 1])
                depth, resistivity = capsule.to_front(melted, blur, T[i - 1] - T[i], sharpness, 0.0)
                inward[i] = resistivity * (potential(enclosed + depth) - potential(enclosed))
            difference = T[i + 1] - T[i]
            left_over = LEFT_OVER * (inner_melted if difference > 0.0 else 1.0 - inner_melted) if enclosed else 0.0
            depth, resistivity = capsule.to_front(melted, blur, difference, sharpness, left_over)
            node = enclosed + volume - depth + LEAST_CORE * volume * (not enclosed)
            outward[i] = resistivity * (potential(node + depth) - potential(node))
        faces = []
        for i in range(1, len(inward)):
            faces.append(1.0 / (outward[i - 1] + inward[i]))
        faces.append(capsule.surface_conductance(convection, outward[-1], T[-1] - T[-2]))
        return faces
