/* One instance: FMI's modes and value references around a tank. */

enum { STATE_COUNT = ENTHALPY_COUNT + 3 }; /* the layers, the baths and three energies */

typedef struct {
    Snapshot now, spare; /* the latter spares the stack */
    Tank *tank;
    double derivatives[STATE_COUNT];
    bool stale;   /* the outputs lag behind what was set */
    Error *error; /* the tank's */
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
    const char *name;
    double memory[]; /* of the tank and the name */
} Instance;

#define IN(mode) (1 << (mode))

static inline int mode_of(const Instance *instance) { return (int)instance->now.values[MODE_ENTRY]; }

/* The logger takes a printf format in which # starts a reference, so both signs are doubled. */
static void log_error(fmi2CallbackLogger logger, fmi2ComponentEnvironment environment, const char *name,
                      const Error *error) {
    char message[2 * sizeof error->text], *next = message;
    for (const char *letter = error->text; *letter; letter++) {
        if (*letter == '%' || *letter == '#') *next++ = *letter;
        *next++ = *letter;
    }
    *next = '\0';
    if (logger) logger(environment, name, fmi2Error, "logStatusError", message);
}

/* Errors reach the logger even with logging off: a user must always be able to read why. */
static inline fmi2Status status_of(const Instance *instance, bool succeeded) {
    if (succeeded) return fmi2OK;
    if (instance) log_error(instance->logger, instance->environment, instance->name, instance->error);
    return fmi2Error;
}

static bool wrong_mode(Instance *instance, const char *function, int modes) {
    char allowed[160] = "";
    for (int mode = INSTANTIATED; mode <= TERMINATED; mode++)
        if (modes & IN(mode)) strcat(strcat(allowed, allowed[0] ? " or " : ""), MODE_PHRASES[mode]);
    return refuse(instance->error, "%s was called %s; allowed: %s.", function, MODE_PHRASES[mode_of(instance)],
                  allowed);
}

static inline bool require(Instance *instance, const char *function, int modes) {
    return instance && ((modes & IN(mode_of(instance))) || wrong_mode(instance, function, modes));
}

static inline bool given(Instance *instance, const char *function, bool pointers_are_valid) {
    return instance && (pointers_are_valid || refuse(instance->error, "%s was given a null pointer.", function));
}

static void reset(Instance *instance) {
    for (int entry = 0; entry < ENTRY_COUNT; entry++)
        instance->now.values[entry] = entry < FIRST_OUTPUT ? STARTS[entry] : 0.0;
    instance->stale = true;
}

static bool take_parameters(Tank *tank, const double *values) {
    if (!tank_init(tank, values)) return false;
    return !(MODEL_EXCHANGE && tank->system.capsule.memory.acts) ||
           refuse(
               &tank->error,
               "Model Exchange has neither pcm.hysteresis nor pcm.supercooling: set them to 0, or use co-simulation.");
}

/* Bring the outputs up to date with what was set. */
static bool refresh(Instance *instance) {
    double *values = instance->now.values;
    if (!instance->stale) return true;
    const bool started = mode_of(instance) >= RUNNING;
    if (!started) {
        if (!take_parameters(instance->tank, values)) return false;
        tank_start(instance->tank, values);
    }
    if (!tank_evaluate(instance->tank, values, MODEL_EXCHANGE, started)) return false;
    memcpy(instance->derivatives, instance->tank->scratch, ENTHALPY_COUNT * sizeof(double));
    instance->derivatives[ENTHALPY_COUNT] = values[V_Q_flow_ref];
    instance->derivatives[ENTHALPY_COUNT + 1] = values[V_Q_flow_sec];
    instance->derivatives[ENTHALPY_COUNT + 2] = values[V_Q_flow_ambient];
    instance->stale = false;
    return true;
}

static bool no_such_variable(Instance *instance, const char *type, fmi2ValueReference reference) {
    return refuse(instance->error, "There is no %s variable with value reference %u.", type, reference);
}

static inline bool get_value(Instance *instance, fmi2ValueReference reference, bool integer, double *value) {
    const int entry = entry_of(reference);
    if (entry >= 0 && ENTRIES[entry].integer == integer) {
        if (entry >= FIRST_OUTPUT && instance->stale && !refresh(instance)) return false;
        *value = instance->now.values[entry];
        return true;
    }
    for (int state = 0; MODEL_EXCHANGE && !integer && state < STATE_COUNT; state++)
        if (reference == ENTRIES[STATE_ENTRIES[state]].reference + DERIVATIVE_OFFSET) {
            if (!refresh(instance)) return false;
            *value = instance->derivatives[state];
            return true;
        }
    return no_such_variable(instance, integer ? "Integer" : "Real", reference);
}

static inline bool may_set(Instance *instance, fmi2ValueReference reference, bool integer, double value) {
    const int entry = entry_of(reference);
    if (entry < 0 || ENTRIES[entry].integer != integer)
        return no_such_variable(instance, integer ? "Integer" : "Real", reference);
    if (entry < FIRST_PARAMETER) return true;
    const char *name = ENTRIES[entry].name;
    if (entry >= FIRST_OUTPUT) return refuse(instance->error, "%s = %.9g cannot be set: it is an output.", name, value);
    return mode_of(instance) < RUNNING || value == instance->now.values[entry] ||
           refuse(instance->error, "%s = %.9g cannot be set: parameters are fixed once initialization ends.", name,
                  value);
}

/* Sets all of the values, which are either reals or integers, or none. */
static inline bool set_values(Instance *instance, const char *function, const fmi2ValueReference *references,
                              size_t count, const fmi2Real *reals, const fmi2Integer *integers) {
    if (instance && count == 0) return true;
    if (!require(instance, function, IN(INSTANTIATED) | IN(INITIALIZING) | IN(RUNNING)) ||
        !given(instance, function, references && (reals || integers)))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!may_set(instance, references[i], !reals, reals ? reals[i] : integers[i])) return false;
    for (size_t i = 0; i < count; i++) instance->now.values[entry_of(references[i])] = reals ? reals[i] : integers[i];
    instance->stale = MODEL_EXCHANGE || mode_of(instance) < RUNNING;
    return true;
}

/* Give the outputs that a serialized state lacked the values that its state and inputs make now. The host may have set
 * inputs that it had not yet stepped with; if they are refused, the start values serve. */
static bool complete(Tank *tank, const Snapshot *snapshot, double *values) {
    bool is_whole = true;
    for (int entry = 0; entry < ENTRY_COUNT; entry++) {
        is_whole = is_whole && is_saved(snapshot, entry);
        values[entry] = is_saved(snapshot, entry) ? snapshot->values[entry] : 0.0;
    }
    if (is_whole || values[MODE_ENTRY] < RUNNING) return true;
    if (!tank_evaluate(tank, values, MODEL_EXCHANGE, false)) {
        memcpy(values, STARTS, INPUT_COUNT * sizeof *values);
        if (!tank_evaluate(tank, values, MODEL_EXCHANGE, MODEL_EXCHANGE)) return false;
    }
    for (int entry = 0; entry < ENTRY_COUNT; entry++)
        if (is_saved(snapshot, entry)) values[entry] = snapshot->values[entry];
    return true;
}

static bool restore(Instance *instance, const Snapshot *snapshot) {
    const bool started = snapshot->values[MODE_ENTRY] >= RUNNING;
    double *values = instance->spare.values;
    if ((started && !take_parameters(instance->tank, snapshot->values)) ||
        !complete(instance->tank, snapshot, values) ||
        !check(&VARIABLES[V_subintervals], values[V_subintervals], instance->error)) {
        if (mode_of(instance) >= RUNNING) tank_init(instance->tank, instance->now.values); /* as it was */
        return false;
    }
    instance->now = instance->spare;
    instance->stale = MODEL_EXCHANGE || !started;
    return true;
}
