/* The FMI 2.0 functions of co-simulation. */

/* During initialization, bring the outputs up to date with what was set. */
static bool refresh(Instance *instance) {
    double *values = instance->now->values;
    if (!instance->stale) return true;
    if (!start_tank(instance->tank, values) || !tank_evaluate(instance->tank, values, false, false)) return false;
    instance->stale = instance->needs_start = false;
    return true;
}

static fmi2Status initialize(Instance *instance) { return status_of(instance, refresh(instance)); }

static bool prepare_saving(Instance *instance) { return instance != NULL; }

/* PathSim reads `subintervals` as a Real. */
static HOT fmi2Status get_value(Instance *instance, fmi2ValueReference reference, bool integer, double *value) {
    const int entry = entry_of(reference);
    if (entry < 0 || (ENTRIES[entry].integer != integer && entry != V_subintervals))
        return status_of(instance, no_such_variable(instance, integer ? "Integer" : "Real", reference));
    if (entry >= FIRST_OUTPUT && instance->stale && !refresh(instance)) return status_of(instance, false);
    *value = instance->now->values[entry];
    return fmi2OK;
}

static HOT fmi2Status set_values(Instance *instance, const Assignments *changes) {
    const bool started = mode_of(instance) >= RUNNING;
    const char *fixed = started ? "parameters are fixed once initialization ends" : NULL;
    for (size_t i = 0; i < changes->count; i++) {
        if (sets_input(changes, i)) continue;
        const int entry = assigned_entry(instance, changes, i);
        if (entry < 0 || !is_setting(instance, entry, assigned(changes, i), fixed)) return status_of(instance, false);
    }
    for (size_t i = 0; i < changes->count; i++)
        instance->now->values[entry_of(changes->references[i])] = assigned(changes, i);
    instance->stale = !started;
    return fmi2OK;
}

/* Of a host that keeps time in single precision. Half a step or more is a repeated or a skipped one. */
static bool is_rounding(double gap, double time, double step) {
    const bool is_single = fabs(time) <= FLT_MAX && (float)time == time;
    return is_single && gap <= 2 * FLT_EPSILON * fabs(time) && (gap < 0.5 * step || step == 0.0);
}

static inline bool do_step(Instance *instance, double time, double step) {
    double *values = instance->now->values;
    if (!check(&STEP, step, instance->error)) return false;
    const double gap = fabs(time - values[TIME_ENTRY]);
    if (!(gap <= 1e-3 * step + 1e-9 * fabs(values[TIME_ENTRY]) + 1e-6) && !is_rounding(gap, time, step))
        return refuse(
            instance->error,
            "currentCommunicationPoint = %.12g s, but the tank is at %.12g s. To repeat a step, restore a saved "
            "state first.",
            time, values[TIME_ENTRY]);
    if (!tank_step(instance->tank, values, step)) return false;
    values[TIME_ENTRY] = time + step;
    return true;
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_earlier_rollback) {
    (void)no_earlier_rollback;
    return status_of(c, require(c, "fmi2DoStep", MODE(RUNNING)) && do_step(c, time, step));
}

static fmi2Status unsupported(Instance *instance, const char *function) {
    return status_of(instance, instance && refuse(instance->error, "%s is not supported by this FMU.", function));
}

fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference unknowns[], size_t unknown_count,
                                        const fmi2ValueReference knowns[], size_t known_count, const fmi2Real seeds[],
                                        fmi2Real results[]) {
    (void)unknowns, (void)unknown_count, (void)knowns, (void)known_count, (void)seeds, (void)results;
    return unsupported(c, "fmi2GetDirectionalDerivative");
}

fmi2Status fmi2CancelStep(fmi2Component c) { return unsupported(c, "fmi2CancelStep"); }

fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, const fmi2ValueReference references[], size_t count,
                                       const fmi2Integer orders[], const fmi2Real values[]) {
    (void)references, (void)count, (void)orders, (void)values;
    return unsupported(c, "fmi2SetRealInputDerivatives");
}

fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, const fmi2ValueReference references[], size_t count,
                                        const fmi2Integer orders[], fmi2Real values[]) {
    (void)references, (void)count, (void)orders, (void)values;
    return unsupported(c, "fmi2GetRealOutputDerivatives");
}

/* FMI answers a status that is not available with Discard. */
static fmi2Status not_available(fmi2Component c, fmi2StatusKind kind, const void *value) {
    (void)kind, (void)value;
    return c ? fmi2Discard : fmi2Error;
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    if (!c || !value || kind != fmi2LastSuccessfulTime) return not_available(c, kind, value);
    *value = ((Instance *)c)->now->values[TIME_ENTRY];
    return fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    if (!c || !value || kind != fmi2Terminated) return not_available(c, kind, value);
    *value = fmi2False;
    return fmi2OK;
}

fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status *value) {
    return not_available(c, kind, value);
}

fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer *value) {
    return not_available(c, kind, value);
}

fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String *value) {
    return not_available(c, kind, value);
}
