/* The valves that hold a set point: an expansion valve before the refrigerant coil, and a three-way valve. */

/* The search for the opening at which an excess that rises with it is 1. */
typedef struct {
    double opening, tolerance, order, before, step;
    int trials;
} Search;

static inline Search search_from(double opening, double tolerance) {
    return (Search){opening, tolerance, 1.0, 0.0, 0.0, 0};
}

/* Takes the excess at the present opening and moves on. False once the opening is found. */
static bool search_on(Search *search, double excess) {
    const double error = log(larger(excess, 1e-300));
    if (search->opening == 1.0 && error <= 0.0) return false;
    if (search->step != 0.0) search->order = clamp((error - search->before) / search->step, LEAST_ORDER, MOST_ORDER);
    const double to_open = -log(search->opening);
    search->step = clamp(-error / search->order, -30.0, to_open);
    search->before = error;
    search->opening = search->step == to_open ? 1.0 : search->opening * exp(search->step);
    return fabs(search->step) >= search->tolerance && ++search->trials < MAX_OPENINGS;
}

typedef struct {
    bool acts;
    double T_set, wanted;
} Valve;

static Valve expansion_valve(RefrigerantCoil *coil, double superheat) {
    const double T_set = coil->isobar.vapour.T + superheat, wanted = ref_enthalpy(coil, T_set) - coil->h_in;
    return (Valve){wanted > 0.0 && coil->flow >= TRICKLE, T_set, wanted};
}

RARE static double expansion_gain(const Valve *valve, RefrigerantCoil *coil, double T_bath,
                                  const Convection *convection, double *two_phase) {
    *two_phase = 0.0;
    if (T_bath <= valve->T_set) return 0.0;
    const double full = coil->flow;
    double length, boiling;
    Search search = search_from(1.0, OPENING_TOLERANCE);
    do {
        ref_set_flow(coil, search.opening * full);
        length = ref_length_to_gain(coil, valve->wanted, T_bath, convection, &boiling);
    } while (search_on(&search, length / coil->pipes.total_length));
    ref_set_flow(coil, full);
    *two_phase = boiling / length;
    const double gain =
        search.opening == 1.0 ? ref_gain(coil, T_bath, convection, two_phase) : search.opening * valve->wanted;
    const double closing = smaller(1.0, (T_bath - valve->T_set) / CLOSING_BAND);
    *two_phase *= closing;
    return closing * gain;
}

static inline double expansion_limit(const Valve *valve, RefrigerantCoil *coil, double gain, double T_bath) {
    if (!(gain > valve->wanted)) return larger(gain, 0.0);
    if (gain <= ref_enthalpy(coil, T_bath + CLOSING_BAND) - coil->h_in) return gain;
    return larger(ref_enthalpy(coil, T_bath) - coil->h_in, valve->wanted);
}

static inline double expansion_opening(const Valve *valve, double gain) {
    return clamp(gain / valve->wanted, 0.0, 1.0);
}

static Valve mixing_valve(SecondaryCoil *coil, double T_set) {
    return (Valve){true, T_set, liquid_enthalpy(coil->fluid, T_set, &coil->set_interval) - coil->h_in};
}

static inline double mixing_limit(const Valve *valve, double gain) {
    return clamp(gain, smaller(valve->wanted, 0.0), larger(valve->wanted, 0.0));
}

/* Before a coil in a bath, where the mixed gain is this. */
RARE static double mixing_opening(const Valve *valve, SecondaryCoil *coil, double gain, double T_bath,
                                  const Convection *convection) {
    if (gain == 0.0 || gain != valve->wanted) return gain != 0.0;
    const double reachable = sec_gain(coil, T_bath, convection, 0.0) / gain;
    if (reachable <= 1.0) return 1.0;
    Search search = search_from(1 / reachable, OPENING_TOLERANCE);
    while (search_on(&search, search.opening * sec_gain(coil, T_bath, convection, search.opening * coil->flow) / gain))
        continue;
    return search.opening;
}
