/* A bundle of parallel horizontal pipes in the bath. Conductances and resistances are per metre. */

typedef struct {
    double length, total_length, diameter, outer_diameter_cubed, wall, reynolds_factor;
} Pipes;

static Pipes pipes_of(double count, double length, double inner, double wall_thickness, double wall_conductivity) {
    const double outer = inner + wall_thickness;
    return (Pipes){
        .length = length,
        .total_length = count * length,
        .diameter = 2 * inner,
        .outer_diameter_cubed = pow(2 * outer, 3),
        .wall = log(outer / inner) / (2 * PI * wall_conductivity),
        .reynolds_factor = 4 / (PI * (2 * inner) * count),
    };
}

static Pipes secondary_pipes(const double *values) {
    return pipes_of(values[V_sec_coil_pipes], values[V_sec_coil_length], values[V_sec_coil_inner_radius],
                    values[V_sec_coil_wall_thickness], values[V_sec_coil_wall_conductivity]);
}

static inline double pipes_inner_film(const Pipes *pipes, double flow, double cp, double conductivity,
                                      double viscosity) {
    const double reynolds = pipes->reynolds_factor * flow / viscosity, prandtl = cp * viscosity / conductivity;
    return PI * conductivity * pipe_nusselt(reynolds, prandtl, pipes->diameter / pipes->length);
}

static double pipes_conductance(const Pipes *pipes, const Convection *convection, double resistance,
                                double difference) {
    const Buoyancy *buoyancy = &convection->buoyancy;
    if (buoyancy->fluid)
        return buoyant_conductance(buoyancy, buoyancy->fluid->on_pipe, CYLINDER, PI * convection->conductivity,
                                   pipes->outer_diameter_cubed, 0.0, resistance, difference);
    const double rayleigh = convection->on_pipe * pipes->outer_diameter_cubed;
    return series_conductance(CYLINDER, PI * convection->conductivity, rayleigh, resistance, fabs(difference));
}
