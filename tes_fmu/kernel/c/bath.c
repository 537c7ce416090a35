/* The well-mixed bath. Its state is specific enthalpy, counted from the PCM's melting point. */

typedef struct {
    double conductivity, on_pipe, on_capsule;
} Convection;

typedef struct {
    double mass, UA_ambient, film_factor, h_melt;
    int interval;
} Bath;

static double bath_enthalpy(Bath *bath, double T) {
    return interpolate(T, BATH_FLUID.T, BATH_FLUID.h, BATH_FLUID.nodes, &bath->interval) - bath->h_melt;
}

static inline double bath_temperature(Bath *bath, double h) {
    return interpolate(h + bath->h_melt, BATH_FLUID.h, BATH_FLUID.T, BATH_FLUID.nodes, &bath->interval);
}

static bool bath_init(Bath *bath, const double *values, Error *error) {
    const double low = lowest(&BATH_FLUID) + FREEZING_MARGIN, high = highest(&BATH_FLUID) - FREEZING_MARGIN;
    const char *why = " in a liquid bath of ";
    if (!check_between(V_pcm_T_melt, values[V_pcm_T_melt], low, high, why, BATH_FLUID.name, error) ||
        !check_between(V_start_T, values[V_start_T], low, high, why, BATH_FLUID.name, error))
        return false;
    *bath = (Bath){values[V_bath_mass], values[V_bath_UA_ambient], values[V_bath_film_factor], 0.0, 0};
    bath->h_melt = bath_enthalpy(bath, values[V_pcm_T_melt]);
    return true;
}

/* Returns the heat capacity in J/K. */
static inline double bath_properties(const Bath *bath, double T, Convection *convection) {
    const Place place = liquid_place(&BATH_FLUID, T);
    convection->conductivity = bath->film_factor * at(BATH_FLUID.conductivity, place);
    convection->on_pipe = fabs(at(BATH_FLUID.on_pipe, place));
    convection->on_capsule = fabs(at(BATH_FLUID.on_capsule, place));
    return bath->mass * at(BATH_FLUID.cp, place);
}

static bool bath_refuse(double T, Error *error) {
    return refuse(error, "T_bath = %.9g K has reached the %s of %s; allowed: %g to %g K.", T,
                  T <= lowest(&BATH_FLUID) ? "freezing point" : "highest temperature", BATH_FLUID.name,
                  lowest(&BATH_FLUID), highest(&BATH_FLUID));
}
