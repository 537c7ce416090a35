/* A tank whose inputs, parameters, state and outputs are one array of values. */

static bool tank_init(System *system, const double *values, Error *error) {
    if (!system_init(system, values, error)) return false;
    const int method = (int)values[V_method];
    return method == 0 ||
           refuse(error,
                  "method = %d (%s) is not in the native FMU; allowed: 0 (%s). The pythonfmu FMU has all methods.",
                  method, METHODS[method], METHODS[0]);
}

static void tank_start(System *system, double *values) {
    const Pcm *pcm = &system->capsule.pcm;
    const double frozen = values[V_start_charge_ratio], T = values[V_start_T];
    const bool fits = (frozen == 0.0 && pcm->kink_T[pcm->kinks - 1] < T) || (frozen == 1.0 && pcm->kink_T[0] > T);
    for (int k = 0; k < LAYERS; k++)
        values[FIRST_LAYER_H + k] =
            fits ? pcm_enthalpy(pcm, T, true) : pcm_enthalpy_at_share(pcm, (1.0 - frozen) * LAYERS - k);
    values[BATH_ENTRY] = bath_enthalpy(&system->bath, T);
    values[V_E_ref] = values[V_E_sec] = values[V_E_ambient] = 0.0;
}

static inline bool check_outlets(System *system, const Flows *flows, Error *error) {
    return ref_check_outlet(&system->ref, flows->ref_gain, error) &&
           sec_check_outlet(&system->sec, flows->sec_gain, error);
}

/* Instantaneous outputs and rates. A solver's trial state need not be one that the fluids can bear. */
static bool tank_evaluate(System *system, double *values, bool is_trial, double *h_rates, Error *error) {
    if (!system_connect(system, values, error)) return false;
    double T_bath = bath_temperature(&system->bath, values[BATH_ENTRY]);
    if (!is_trial && !system_bath_temperature(system, values[BATH_ENTRY], &T_bath, error)) return false;
    const Flows flows = rates(system, values + FIRST_LAYER_H, T_bath, MODEL_EXCHANGE, h_rates);
    if (!is_trial && !check_outlets(system, &flows, error)) return false;
    write_outputs(system, &flows, values);
    return true;
}

#if !MODEL_EXCHANGE
/* A refused step leaves the values as they were. */
static bool tank_step(System *system, double *values, double dt, Error *error) {
    if (!system_connect(system, values, error)) return false;
    if (dt <= NO_TIME) return true;
    Advance state;
    memcpy(state.layer_h, values + FIRST_LAYER_H, sizeof state.layer_h);
    state.bath_h = values[BATH_ENTRY];
    state.sums = (Flows){0.0, 0.0, 0.0, 0.0, 0};
    if (!advance(system, &state, dt, error)) return false;
    const Flows sums = state.sums;
    const Flows means = {sums.ref_gain / dt, sums.sec_gain / dt, sums.pcm / dt, sums.ambient / dt, sums.subintervals};
    if (!check_outlets(system, &means, error)) return false;
    memcpy(values + FIRST_LAYER_H, state.layer_h, sizeof state.layer_h);
    values[BATH_ENTRY] = state.bath_h;
    values[V_E_ref] += system->ref.flow * sums.ref_gain;
    values[V_E_sec] += system->sec.flow * sums.sec_gain;
    values[V_E_ambient] += sums.ambient;
    write_outputs(system, &means, values);
    return true;
}
#endif
