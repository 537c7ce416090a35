/* What a Model Exchange host sets and reads: a solver's trial values, and those that it accepts. */

/* An accepted backflow passes as a solver's error up to this share of the largest flow so far, and until as much has
 * flowed back as that flow carries in this many seconds. */
#define BACKFLOW_SHARE 0.5
#define BACKFLOW_TIME 10.0

static inline bool is_state(int place) { return (unsigned)place < (unsigned)ENTRY_COUNT && ENTRY_STATES[place] >= 0; }

/* All that `check` asks of a state, without a call. */
static inline bool is_within(int entry, double value) {
    return ENTRIES[entry].minimum <= value && value <= ENTRIES[entry].maximum;
}

static inline bool is_at_start(const Instance *instance) {
    return mode_of(instance) < RUNNING || instance->now->history.is_at_start;
}

static inline fmi2Status worse(fmi2Status a, fmi2Status b) { return a > b ? a : b; }

/* A solver may meet the same fault at every trial, so only the first of a series is logged. */
static fmi2Status complain(Instance *instance, fmi2Status status) {
    if (status > instance->equations.logged)
        log_message(instance->logger, instance->environment, instance->name, status, instance->error);
    instance->equations.logged = worse(status, instance->equations.logged);
    return status;
}

/* Start the tank if its parameters have changed. They come in several calls, so none alone need be valid. */
static bool ensure_start(Instance *instance) {
    if (!instance->needs_start) return true;
    if (!start_tank(instance->tank, instance->now->values)) return false;
    instance->needs_start = false;
    return true;
}

static void note_flows(Snapshot *now) {
    for (int entry = V_m_flow_ref; entry <= V_m_flow_sec; entry++)
        if (now->values[entry] <= VARIABLES[entry].maximum)
            now->history.flows[entry].peak = larger(now->history.flows[entry].peak, now->values[entry]);
}

static bool refresh(Instance *instance) {
    Equations *equations = &instance->equations;
    Snapshot *now = instance->now;
    if (!instance->stale) return true;
    if (!ensure_start(instance)) return false;
    equations->faults = evaluate(instance->tank, &now->history, now->values, &equations->work, equations->point);
    if (!(equations->faults.distant | equations->faults.unset)) {
        equations->logged = fmi2OK;
        note_flows(now);
    }
    instance->stale = false;
    return true;
}

/* A solver lets a flow that has stopped swing about zero, and accepts that within its tolerance. Such backflow counts
 * as none. One that goes on, or that follows no flow at all, is real. */
static void forgive_backflow(const Tank *tank, History *history, double *values) {
    const double span = larger(values[TIME_ENTRY] - history->accepted_time, 0.0);
    for (int entry = V_m_flow_ref; !has_stream(tank) && entry <= V_m_flow_sec; entry++) {
        FlowHistory *flow = &history->flows[entry];
        const double backflow = -values[entry];
        flow->returned = backflow > FLOW_NOISE ? flow->returned + smaller(backflow, flow->backflow) * span : 0.0;
        flow->backflow = larger(0.0, backflow);
        if (0.0 < backflow && backflow <= BACKFLOW_SHARE * flow->peak && flow->returned < BACKFLOW_TIME * flow->peak)
            values[entry] = 0.0;
    }
    history->accepted_time = values[TIME_ENTRY];
}

/* Whether other parameters could make these inputs right, while the host may be yet to set its own. Overwrites them. */
static bool awaits_parameters(Instance *instance, double *values) {
    System *system = &instance->tank->system;
    const size_t size = (FIRST_OUTPUT - FIRST_PARAMETER) * sizeof *values;
    if (mode_of(instance) != INITIALIZING || memcmp(values + FIRST_PARAMETER, STARTS + FIRST_PARAMETER, size) != 0 ||
        !isfinite(values[V_p_ref] + values[V_h_ref_in] + values[V_T_ambient]))
        return false;
    system->connected = false;
    ref_connect(&system->ref, 0.0, values[V_p_ref], values[V_h_ref_in], instance->error);
    values[V_h_ref_in] = system->ref.host_h_in; /* the nearest that it takes */
    values[V_T_ambient] = system->capsule.pcm.T_melt;
    return system_connect(system, values, instance->error);
}

/* A solver may try anything. What it accepts must be within the model's limits. */
static fmi2Status accept_values(Instance *instance) {
    if (!ensure_start(instance)) return status_of(instance, false);
    Snapshot *now = instance->now;
    double *values = memcpy(instance->spare->values, now->values, VALUES_SIZE);
    note_flows(now);
    copy_without_noise(values, now->values);
    forgive_backflow(instance->tank, &now->history, values);
    if (!check(&VARIABLES[V_E_ref], values[V_E_ref], instance->error) ||
        !check(&VARIABLES[V_E_sec], values[V_E_sec], instance->error) ||
        !check(&VARIABLES[V_E_ambient], values[V_E_ambient], instance->error))
        return status_of(instance, false);
    if (tank_evaluate(instance->tank, values, true, false)) return fmi2OK;
    double inputs[INPUT_COUNT];
    const Faults faults = confine_inputs(instance->tank, &now->history, memcpy(inputs, values, sizeof inputs));
    const bool is_early = is_at_start(instance) && faults.unset && !faults.distant;
    return is_early || awaits_parameters(instance, values) ? complain(instance, fmi2Warning)
                                                           : status_of(instance, false);
}

static fmi2Status initialize(Instance *instance) {
    History *history = &instance->now->history;
    const double time = instance->now->values[TIME_ENTRY];
    *history = (History){.is_at_start = true, .is_waiting = true, .start_time = time, .accepted_time = time};
    instance->equations.states_changed = false;
    return accept_values(instance);
}

/* Of reading a result that depends on these inputs. Until time has advanced, a host may not have set them all. */
static fmi2Status reading_status(Instance *instance, unsigned inputs) {
    if (!refresh(instance)) return status_of(instance, false);
    const Faults faults = instance->equations.faults;
    const unsigned distant = faults.distant & inputs, unset = faults.unset & inputs;
    if (!distant && !unset) return fmi2OK;
    explain(instance->tank, &instance->now->history, instance->now->values, distant ? faults.distant : faults.unset);
    return complain(instance, !distant && is_at_start(instance) ? fmi2Warning : fmi2Discard);
}

static fmi2Status no_finite_result(Instance *instance) {
    refuse(instance->error, "The equations have no finite result at these states.");
    return complain(instance, fmi2Discard);
}

/* The place in a point of what is read as a Real, or -1. CasADi reads the Integer output `subintervals` so too. */
static inline int real_place(fmi2ValueReference reference) {
    const int place = entry_in(&VISIBLE_PLACES, reference);
    return (unsigned)place < FIRST_OUTPUT && ENTRIES[place].integer ? -1 : place;
}

static HOT fmi2Status get_value(Instance *instance, fmi2ValueReference reference, bool integer, double *value) {
    const int place = integer ? entry_of(reference) : real_place(reference);
    if (place < 0 || (integer && !ENTRIES[place].integer))
        return status_of(instance, no_such_variable(instance, integer ? "Integer" : "Real", reference));
    if (place < FIRST_OUTPUT || is_state(place)) {
        if (place >= FIRST_OUTPUT && !ensure_start(instance)) return status_of(instance, false);
        *value = instance->now->values[place];
        return fmi2OK;
    }
    const fmi2Status status = reading_status(instance, place < ENTRY_COUNT ? INPUTS_BEHIND[place] : ALL_INPUTS);
    if (status > fmi2Warning) return status;
    return isfinite(*value = instance->equations.point[place]) ? status : no_finite_result(instance);
}

/* Nothing depends on an energy, so a solver's difference quotient may take one as far as it likes. */
static inline bool may_try(Instance *instance, int entry, double value) {
    return is_within(entry, value) || (ENTRY_STATES[entry] >= ENTHALPY_COUNT && isfinite(value)) ||
           check(&ENTRIES[entry], value, instance->error);
}

static HOT fmi2Status may_set(Instance *instance, int entry, double value) {
    if (!is_state(entry)) {
        const char *fixed = is_at_start(instance) ? NULL : "parameters are fixed once time has advanced";
        return status_of(instance, is_setting(instance, entry, value, fixed));
    }
    if (mode_of(instance) < RUNNING)
        return status_of(instance,
                         cannot_set(instance, entry, value,
                                    "until initialization ends, start.charge_ratio and start.T give the states"));
    return may_try(instance, entry, value) ? fmi2OK : complain(instance, fmi2Discard);
}

/* OpenModelica sets the parameters after initialization. The tank then starts afresh. */
static HOT fmi2Status set_values(Instance *instance, const Assignments *changes) {
    double *values = instance->now->values;
    size_t states = 0;
    for (size_t i = 0; i < changes->count; i++) {
        if (sets_input(changes, i)) continue;
        const int entry = assigned_entry(instance, changes, i);
        const fmi2Status status =
            entry < 0 ? status_of(instance, false) : may_set(instance, entry, assigned(changes, i));
        if (status != fmi2OK) return status;
        states += is_state(entry);
    }
    instance->stale = true;
    for (size_t i = 0; states < changes->count && i < changes->count; i++) {
        const int entry = entry_of(changes->references[i]);
        if (is_state(entry)) continue;
        if (entry >= FIRST_PARAMETER && values[entry] != assigned(changes, i))
            instance->needs_start = instance->equations.states_changed = true;
        values[entry] = assigned(changes, i);
    }
    if (states == 0) return fmi2OK;
    if (!ensure_start(instance)) return status_of(instance, false);
    int entry = -1;
    for (size_t i = 0; i < changes->count; i++) {
        entry = entry_after(entry, changes->references[i]);
        if (is_state(entry)) values[entry] = assigned(changes, i);
    }
    return fmi2OK;
}

static bool prepare_saving(Instance *instance) { return mode_of(instance) < RUNNING || ensure_start(instance); }
