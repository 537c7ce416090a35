/* One instance: FMI's modes and value references around a tank. */

#if MODEL_EXCHANGE
typedef struct {
    double *point, *sides[2]; /* at what was set, and on both sides of that for a difference */
    Workspace work;
    double *direction; /* one an entry */
    Faults faults;
    fmi2Status logged;   /* the worst since the last sound evaluation */
    bool states_changed; /* by a fresh start, since the host last had them */
} Equations;
#endif

typedef struct {
    Snapshot *now, *spare; /* the latter is room to work in */
    Tank *tank;
    bool stale, needs_start; /* the outputs lag behind what was set, and the states behind the parameters */
    Error *error;            /* the tank's */
    fmi2CallbackLogger logger;
    fmi2ComponentEnvironment environment;
    const char *name;
#if MODEL_EXCHANGE
    Equations equations;
#endif
    double memory[]; /* of the tank and the name */
} Instance;

/* False if memory is short. */
static bool allocate_arrays(Instance *instance) {
    bool has_all = (instance->now = calloc(1, SNAPSHOT_SIZE)) && (instance->spare = calloc(1, SNAPSHOT_SIZE));
#if MODEL_EXCHANGE
    Equations *equations = &instance->equations;
    has_all = has_all && (equations->point = calloc(1, POINT_SIZE)) && (equations->sides[0] = calloc(1, POINT_SIZE)) &&
              (equations->sides[1] = calloc(1, POINT_SIZE)) && (equations->work.limit = calloc(1, POINT_SIZE)) &&
              (equations->work.probe = calloc(1, POINT_SIZE)) && (equations->direction = calloc(1, VALUES_SIZE));
#endif
    return has_all;
}

static void free_instance(Instance *instance) {
    if (!instance) return;
#if MODEL_EXCHANGE
    free(instance->equations.point);
    free(instance->equations.sides[0]);
    free(instance->equations.sides[1]);
    free(instance->equations.work.limit);
    free(instance->equations.work.probe);
    free(instance->equations.direction);
#endif
    free(instance->now);
    free(instance->spare);
    free(instance);
}

/* Null if memory is short. */
static Instance *new_instance(const char *name) {
    Instance *instance = calloc(1, sizeof *instance + tank_size(DESIGN_PARTS) + strlen(name) + 1);
    if (!instance || !allocate_arrays(instance)) {
        free_instance(instance);
        return NULL;
    }
    instance->tank = tank_place(instance->memory, DESIGN_PARTS);
    instance->error = &instance->tank->error;
    instance->name = memcpy((char *)instance->memory + tank_size(DESIGN_PARTS), name, strlen(name));
    return instance;
}

#define MODE(mode) (1 << (mode))

static inline int mode_of(const Instance *instance) { return (int)instance->now->values[MODE_ENTRY]; }

/* The logger takes a printf format in which # starts a reference, so both signs are doubled. */
static void log_message(fmi2CallbackLogger logger, fmi2ComponentEnvironment environment, const char *name,
                        fmi2Status status, const Error *error) {
    char message[2 * sizeof error->text], *next = message;
    for (const char *letter = error->text; *letter; letter++) {
        if (*letter == '%' || *letter == '#') *next++ = *letter;
        *next++ = *letter;
    }
    *next = '\0';
    const char *category = status == fmi2Error     ? "logStatusError"
                           : status == fmi2Discard ? "logStatusDiscard"
                                                   : "logStatusWarning";
    if (logger) logger(environment, name, status, category, message);
}

/* Errors reach the logger even with logging off: a user must always be able to read why. */
static inline fmi2Status status_of(const Instance *instance, bool succeeded) {
    if (succeeded) return fmi2OK;
    if (instance) log_message(instance->logger, instance->environment, instance->name, fmi2Error, instance->error);
    return fmi2Error;
}

static bool wrong_mode(Instance *instance, const char *function, int modes) {
    char allowed[160] = "";
    for (int mode = INSTANTIATED; mode <= TERMINATED; mode++)
        if (modes & MODE(mode)) strcat(strcat(allowed, allowed[0] ? " or " : ""), MODE_PHRASES[mode]);
    return refuse(instance->error, "%s was called %s; allowed: %s.", function, MODE_PHRASES[mode_of(instance)],
                  allowed);
}

static inline bool require(Instance *instance, const char *function, int modes) {
    return instance && ((modes & MODE(mode_of(instance))) || wrong_mode(instance, function, modes));
}

static inline bool given(Instance *instance, const char *function, bool pointers_are_valid) {
    return instance && (pointers_are_valid || refuse(instance->error, "%s was given a null pointer.", function));
}

static void reset(Instance *instance) {
    for (int entry = 0; entry < ENTRY_COUNT; entry++)
        instance->now->values[entry] = entry < FIRST_OUTPUT ? STARTS[entry] : 0.0;
    instance->now->history = (History){0};
    instance->stale = instance->needs_start = true;
}

static bool take_parameters(Tank *tank, const double *values) {
    if (!tank_init(tank, values)) return false;
    return !(MODEL_EXCHANGE && tank->system.capsule.memory.acts) ||
           refuse(
               &tank->error,
               "Model Exchange has neither pcm.hysteresis nor pcm.supercooling: set them to 0, or use co-simulation.");
}

static bool start_tank(Tank *tank, double *values) {
    if (!take_parameters(tank, values)) return false;
    tank_start(tank, values);
    return true;
}

static bool set_time(Instance *instance, const char *name, double time) {
    if (!isfinite(time)) return refuse(instance->error, "%s = %g is not a finite number.", name, time);
    instance->now->values[TIME_ENTRY] = time;
    return true;
}

static bool no_such_variable(Instance *instance, const char *type, fmi2ValueReference reference) {
    return refuse(instance->error, "There is no %s variable with value reference %u.", type, reference);
}

/* The arguments of fmi2SetReal or fmi2SetInteger. All of them are set, or none. */
typedef struct {
    const fmi2ValueReference *references;
    size_t count;
    const fmi2Real *reals;
    const fmi2Integer *integers;
} Assignments;

static inline double assigned(const Assignments *changes, size_t i) {
    return changes->reals ? changes->reals[i] : changes->integers[i];
}

/* As in every step. It is always allowed. */
static inline bool sets_input(const Assignments *changes, size_t i) {
    return changes->reals && (unsigned)entry_of(changes->references[i]) < INPUT_COUNT;
}

/* -1 for none. */
static inline int assigned_entry(Instance *instance, const Assignments *changes, size_t i) {
    const int entry = entry_of(changes->references[i]);
    if (entry >= 0 && ENTRIES[entry].integer == !changes->reals) return entry;
    no_such_variable(instance, changes->reals ? "Real" : "Integer", changes->references[i]);
    return -1;
}

static bool cannot_set(Instance *instance, int entry, double value, const char *why) {
    return refuse(instance->error, "%s = %.9g cannot be set: %s.", ENTRIES[entry].name, value, why);
}

/* An input, or a parameter unless there is a reason why those are `fixed`. */
static inline bool is_setting(Instance *instance, int entry, double value, const char *fixed) {
    if (entry < FIRST_PARAMETER) return true;
    if (entry >= FIRST_OUTPUT) return cannot_set(instance, entry, value, "it is an output");
    return !fixed || value == instance->now->values[entry] || cannot_set(instance, entry, value, fixed);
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
    double *values = instance->spare->values;
    if ((started && !take_parameters(instance->tank, snapshot->values)) ||
        !complete(instance->tank, snapshot, values) ||
        !check(&VARIABLES[V_subintervals], values[V_subintervals], instance->error)) {
        if (!instance->needs_start) tank_init(instance->tank, instance->now->values); /* as it was */
        return false;
    }
    instance->spare->history = snapshot->history;
    memcpy(instance->now, instance->spare, SNAPSHOT_SIZE);
    instance->needs_start = !started;
    instance->stale = MODEL_EXCHANGE || !started;
    return true;
}
