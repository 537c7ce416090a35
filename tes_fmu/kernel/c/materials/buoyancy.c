/* Buoyancy in a liquid that has a density maximum, as water has at 4 degC. */

typedef struct {
    const Liquid *fluid; /* null where the expansion at the bath's temperature serves */
    double T_densest, T_bath, stiffness;
} Buoyancy;

typedef struct {
    double conductivity, on_pipe, on_capsule, forced;
    Buoyancy buoyancy;
} Convection;

/* K, or 0 if it only expands. */
static double densest_at(const Liquid *fluid) {
    const double *T = fluid->T, *rayleigh = fluid->on_pipe;
    for (int i = 0; i < fluid->nodes - 1; i++)
        if (rayleigh[i] < 0.0 && 0.0 <= rayleigh[i + 1])
            return T[i] + (T[i + 1] - T[i]) * rayleigh[i] / (rayleigh[i] - rayleigh[i + 1]);
    return 0.0;
}

static inline double mean_rayleigh(const Buoyancy *buoyancy, const double *column, double drop) {
    const Liquid *fluid = buoyancy->fluid;
    const Place place = liquid_place(fluid, buoyancy->T_bath - 0.5 * drop);
    return fabs(at(column, place)) * at(fluid->viscosity, place) * at(fluid->conductivity, place) / buoyancy->stiffness;
}

/* As in the fluid's `column`, per K and m3, for a surface that is `drop` K colder than the bath. */
static double film_rayleigh(const Buoyancy *buoyancy, const double *column, double drop) {
    const double to_densest = buoyancy->T_bath - buoyancy->T_densest, mean = mean_rayleigh(buoyancy, column, drop);
    if (!(to_densest * (drop - to_densest) > 0.0)) return mean;
    return larger(mean, mean_rayleigh(buoyancy, column, to_densest) * to_densest / drop);
}
