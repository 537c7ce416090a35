/* The tank's parts, joined and connected to one set of inputs. */

/* What the bath exchanges at one temperature. `chord` sums each heat flow over its difference. */
typedef struct {
    double T_bath, capacity;
    Convection convection;
    double ref_gain, sec_gain, two_phase, outflow, chord;
} Exchange;

typedef struct {
    const Design *design;
    Capsule capsule;
    Bath bath;
    RefrigerantCoil ref;
    SecondaryCoil sec;
    bool connected;
    double inputs[INPUT_COUNT], T_ambient, coldest_source, warmest_source, lowest, highest;
    double stops[1];
    int stop_count;
    Exchange last; /* a step starts where the outputs of the one before were computed */
} System;

static bool system_init(System *system, const Design *design, const double *values, Error *error) {
    for (int entry = FIRST_PARAMETER; entry < FIRST_OUTPUT; entry++)
        if (!check(&VARIABLES[entry], values[entry], error)) return false;
    if (!capsule_init(&system->capsule, design, values, error) ||
        !bath_init(&system->bath, &design->bath_fluid, values, error))
        return false;
    system->design = design;
    ref_init(&system->ref, &design->ref_fluid, values);
    sec_init(&system->sec, &design->sec_fluid, values);
    system->connected = false;
    return true;
}

static void add_source(System *system, double T) {
    system->coldest_source = smaller(system->coldest_source, T);
    system->warmest_source = larger(system->warmest_source, T);
}

static bool system_connect(System *system, const double *inputs, Error *error) {
    if (system->connected && memcmp(inputs, system->inputs, sizeof system->inputs) == 0) return true;
    system->connected = false;
    system->last.T_bath = NAN;
    for (int entry = 0; entry < INPUT_COUNT; entry++) {
        const bool is_flow = entry == V_m_flow_ref || entry == V_m_flow_sec;
        if ((is_flow || !isfinite(inputs[entry])) && !check(&VARIABLES[entry], inputs[entry], error)) return false;
    }
    if (!ref_connect(&system->ref, larger(inputs[V_m_flow_ref], 0.0), inputs[V_p_ref], inputs[V_h_ref_in], error) ||
        !sec_connect(&system->sec, larger(inputs[V_m_flow_sec], 0.0), inputs[V_T_sec_in], error))
        return false;
    system->coldest_source = INFINITY;
    system->warmest_source = -INFINITY;
    if (system->ref.flow > 0.0) add_source(system, system->ref.T_in);
    if (system->sec.flow > 0.0) add_source(system, system->sec.T_in);
    system->stop_count = 0;
    if (system->ref.flow > 0.0) system->stops[system->stop_count++] = system->ref.T_in;
    system->T_ambient = system->capsule.pcm.T_melt;
    if (system->bath.UA_ambient > 0.0) {
        if (!check_between(V_T_ambient, inputs[V_T_ambient], COLDEST, HOTTEST, "", "", error)) return false;
        add_source(system, system->T_ambient = inputs[V_T_ambient]);
    }
    system->lowest = larger(system->bath.fluid->lowest, system->sec.coldest_bath);
    system->highest = smaller(system->bath.fluid->highest, system->sec.warmest_bath);
    memcpy(system->inputs, inputs, sizeof system->inputs);
    return system->connected = true;
}

/* The temperature of a state that was really reached, refused if a fluid cannot bear it. */
static inline bool system_bath_temperature(System *system, double h, double *T_bath, Error *error) {
    const double T = *T_bath = bath_temperature(&system->bath, h);
    if (system->lowest < T && T <= system->highest) return true;
    if (!(system->bath.fluid->lowest < T && T <= system->bath.fluid->highest))
        return bath_refuse(system->bath.fluid, T, error);
    return sec_out_of_range(&system->sec, "The mean of T_sec_in and T_bath", 0.5 * (T + system->sec.T_in), error);
}

/* The result holds until the next call. */
static const Exchange *system_exchange(System *system, double T_bath) {
    Exchange *now = &system->last;
    if (T_bath == now->T_bath) return now;
    now->T_bath = T_bath;
    now->capacity = bath_properties(&system->bath, T_bath, &now->convection);
    now->ref_gain = ref_gain(&system->ref, T_bath, &now->convection, &now->two_phase);
    now->sec_gain = sec_gain(&system->sec, T_bath, &now->convection);
    const double ref_heat = system->ref.flow * now->ref_gain, sec_heat = system->sec.flow * now->sec_gain;
    now->chord = system->bath.UA_ambient;
    now->outflow = ref_heat + sec_heat + now->chord * (T_bath - system->T_ambient);
    if (ref_heat != 0.0) now->chord += fabs(ref_heat) / (fabs(T_bath - system->ref.T_in) + 1e-9);
    if (sec_heat != 0.0) now->chord += fabs(sec_heat) / (fabs(T_bath - system->sec.T_in) + 1e-9);
    return now;
}
