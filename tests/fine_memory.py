"""The fine grid for a material with hysteresis and supercooling. It shares no code of either with the product."""

import numpy as np
from fine_grid import FineTank


class RememberingFineTank(FineTank):
    def __init__(self, design, **grid):
        super().__init__(design, **grid)
        p, (above, shares) = self.p, np.array(design.freezing_curve or [(99, 0), (99, 1)]).T
        x = np.union1d(self.share[1:-1], shares)
        melts = np.interp(x, self.share[1:-1], self.T[1:-1])
        freezes = melts - p["pcm.hysteresis"] * np.maximum(melts - p["pcm.T_melt"] - np.interp(x, shares, above), 0)
        self.x = np.array([0, *x, 1])
        self.curves = [self._curve(np.array([T[0] - 200, *T, T[-1] + 200])) for T in (melts, freezes)]
        self.melted = np.interp(self.h, self.enthalpy, self.share)
        self.layers, self.is_liquid = design.layers, False
        self._after_step()

    def _curve(self, T):
        cp = self.p["pcm.cp_solid"] + self.x * (self.p["pcm.cp_liquid"] - self.p["pcm.cp_solid"])
        return cp * (T - self.p["pcm.T_melt"]) + self.x * self.p["pcm.latent_heat"], T

    def _melted(self):
        return self.melted

    def _pieces(self, h):
        (h_melts, T_melts), (h_freezes, T_freezes) = self.curves
        if self.is_liquid:
            slope = np.full_like(h, 1 / self.p["pcm.cp_liquid"])
            return T_melts[-2] + slope * (h - h_melts[-2]), slope, h - 1e9, h + 1e9
        high, low = (np.interp(self.melted, self.x[1:-1], along[1:-1]) for along in (h_melts, h_freezes))
        slope = 1 / (self.p["pcm.cp_solid"] + self.melted * (self.p["pcm.cp_liquid"] - self.p["pcm.cp_solid"]))
        T_low, T_high = np.interp(low, h_freezes, T_freezes), np.interp(high, h_melts, T_melts)
        slope = np.where(high - low > 1e-3, (T_high - T_low) / np.maximum(high - low, 1e-3), slope)
        found = np.array([T_low + slope * (h - low), slope, low, high])
        for (hs, Ts), is_on, bounds in zip(self.curves, (h > high, h < low), ((high, np.inf), (-np.inf, low))):
            i = np.searchsorted(hs, h) - 1
            on_curve = [
                np.interp(h, hs, Ts),
                (Ts[i + 1] - Ts[i]) / (hs[i + 1] - hs[i]),
                *np.clip([hs[i], hs[i + 1]], *bounds),
            ]
            found = np.where(is_on, on_curve, found)
        return found

    def _after_step(self):
        (h_melts, _), (h_freezes, _) = self.curves
        self.melted = np.maximum(self.melted, np.interp(self.h, h_melts, self.x))
        # Freezing starts by the coldest of the tank's layers, so the cells are averaged over those.
        edges = np.linspace(0, self.mass.sum(), self.layers + 1)
        layer_h = np.diff(np.interp(edges, np.cumsum([0, *self.mass]), np.cumsum([0, *self.mass * self.h]))) / edges[1]
        supercooled = (h_freezes[-2] - layer_h.min()) / self.p["pcm.cp_liquid"]
        self.is_liquid = self.melted.min() == 1 and supercooled < self.p["pcm.supercooling"] > 0
        if not self.is_liquid:
            self.melted = np.minimum(self.melted, np.interp(self.h, h_freezes, self.x))
