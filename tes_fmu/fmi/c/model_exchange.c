/* The FMI 2.0 functions of Model Exchange. The derivatives are continuous, so no event changes anything. */

#define LONGEST_WAIT 1e-6 /* s */
#define INITIALIZED (MODE(INITIALIZING) | MODE(RUNNING) | MODE(TERMINATED))

static bool has_vector(Instance *instance, const char *function, int modes, const fmi2Real *vector, size_t count) {
    if (!require(instance, function, modes) || !given(instance, function, vector)) return false;
    return count == (size_t)STATE_COUNT || refuse(instance->error, "%s was given %lu states; allowed: %d.", function,
                                                  (unsigned long)count, STATE_COUNT);
}

fmi2Status fmi2EnterEventMode(fmi2Component c) { return status_of(c, require(c, "fmi2EnterEventMode", MODE(RUNNING))); }

fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) {
    if (!require(c, "fmi2EnterContinuousTimeMode", MODE(RUNNING))) return status_of(c, false);
    ((Instance *)c)->now->history.is_waiting = false;
    return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
    if (!require(c, "fmi2NewDiscreteStates", MODE(RUNNING)) || !given(c, "fmi2NewDiscreteStates", info))
        return status_of(c, false);
    Equations *equations = &((Instance *)c)->equations;
    memset(info, 0, sizeof *info);
    info->valuesOfContinuousStatesChanged = equations->states_changed;
    equations->states_changed = false;
    return fmi2OK;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean no_earlier_rollback, fmi2Boolean *enter_event_mode,
                                       fmi2Boolean *terminate) {
    const char *function = "fmi2CompletedIntegratorStep";
    (void)no_earlier_rollback;
    if (!require(c, function, MODE(RUNNING)) || !given(c, function, enter_event_mode && terminate))
        return status_of(c, false);
    *enter_event_mode = *terminate = fmi2False;
    return accept_values(c);
}

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
    if (!require(c, "fmi2SetTime", MODE(INSTANTIATED) | MODE(INITIALIZING) | MODE(RUNNING))) return status_of(c, false);
    Snapshot *now = ((Instance *)c)->now;
    if (isfinite(time) && time != now->values[TIME_ENTRY]) now->history.is_at_start = false;
    if (isfinite(time) && now->history.is_waiting) now->history.waited = time - now->history.start_time;
    return status_of(c, set_time(c, "time", time));
}

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real states[], size_t count) {
    Instance *instance = c;
    if (!has_vector(c, "fmi2SetContinuousStates", MODE(RUNNING), states, count) || !ensure_start(c))
        return status_of(c, false);
    for (int i = 0; i < STATE_COUNT; i++)
        if (!may_try(c, STATE_ENTRIES[i], states[i])) return complain(c, fmi2Discard);
    for (int i = 0; i < STATE_COUNT; i++) instance->now->values[STATE_ENTRIES[i]] = states[i];
    instance->stale = true;
    instance->equations.states_changed = false;
    return fmi2OK;
}

fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real states[], size_t count) {
    Instance *instance = c;
    if (!has_vector(c, "fmi2GetContinuousStates", INITIALIZED, states, count) || !ensure_start(c))
        return status_of(c, false);
    for (int i = 0; i < STATE_COUNT; i++) states[i] = instance->now->values[STATE_ENTRIES[i]];
    instance->equations.states_changed = false;
    return fmi2OK;
}

fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real derivatives[], size_t count) {
    if (!has_vector(c, "fmi2GetDerivatives", INITIALIZED, derivatives, count)) return status_of(c, false);
    const fmi2Status status = reading_status(c, ALL_INPUTS);
    if (status > fmi2Warning) return status;
    const double *results = ((Instance *)c)->equations.point + ENTRY_COUNT;
    for (size_t i = 0; i < count; i++)
        if (!(fabs(derivatives[i] = results[i]) <= DBL_MAX)) return no_finite_result(c);
    return status;
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real nominals[], size_t count) {
    if (!has_vector(c, "fmi2GetNominalsOfContinuousStates", MODE(INSTANTIATED) | INITIALIZED, nominals, count))
        return status_of(c, false);
    memcpy(nominals, STATE_NOMINALS, count * sizeof *nominals);
    return fmi2OK;
}

/* OpenModelica reads no derivative until its first event, and has none of its own unless it starts at time 0. So the
 * one indicator crosses zero if time advances before continuous-time mode. For any other host it is a constant. */
fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real indicators[], size_t count) {
    Instance *instance = c;
    if (!given(c, "fmi2GetEventIndicators", count == 0 || indicators)) return status_of(c, false);
    if (count > 1)
        return status_of(c, refuse(instance->error, "This FMU has 1 event indicator, not %lu.", (unsigned long)count));
    if (count == 1) indicators[0] = instance->now->history.waited / LONGEST_WAIT - 1.0;
    return fmi2OK;
}
