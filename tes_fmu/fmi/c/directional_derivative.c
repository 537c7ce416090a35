/* Directional derivatives, as central differences of the equations. On a kink they are the mean of its two sides. */

#define DIFFERENCE_SHARE 1e-7 /* of a known, or of its least size */
#define LEAST_SETTING 0.1     /* of an input or a parameter, in its unit */
#define LEAST_ENTHALPY 1e5    /* J/kg */

typedef struct {
    const fmi2ValueReference *references;
    size_t count;
    double *slopes;
} Unknowns;

/* Evaluates the instance's spare values. False where the move to them is one that the model refuses. */
static bool evaluate_moved(Instance *instance, bool restarts, double *point) {
    Equations *equations = &instance->equations;
    double *values = instance->spare->values;
    if (restarts && !start_tank(instance->tank, values)) return false;
    const Faults faults = evaluate(instance->tank, &instance->now->history, values, &equations->work, point);
    return faults.distant == equations->faults.distant && faults.unset == equations->faults.unset;
}

/* Adds `size` times the slope along the entries `first` to `last` of the direction, divided by `size`. */
static void add_slopes(Instance *instance, int first, int last, double size, Unknowns unknowns) {
    Equations *equations = &instance->equations;
    const double *values = instance->now->values, *direction = equations->direction;
    const bool restarts = FIRST_PARAMETER <= first && first < FIRST_OUTPUT;
    const double least = first < FIRST_OUTPUT ? LEAST_SETTING : LEAST_ENTHALPY;
    double step = INFINITY, span = 0.0;
    for (int entry = first; entry <= last; entry++)
        if (direction[entry] != 0.0)
            step = smaller(step, DIFFERENCE_SHARE * larger(fabs(values[entry]), least) / fabs(direction[entry] / size));
    const double *ends[2] = {equations->point, equations->point};
    for (int side = 0; side < 2; side++) {
        double *moved = memcpy(instance->spare->values, values, VALUES_SIZE);
        for (int entry = first; entry <= last; entry++)
            moved[entry] += (side ? step : -step) * (direction[entry] / size);
        /* At rest, a stream's slopes are those of a forward flow. */
        const bool turns = has_stream(instance->tank) && values[V_m_flow_sec] >= 0.0 && moved[V_m_flow_sec] < 0.0;
        if (turns || !evaluate_moved(instance, restarts, equations->sides[side])) continue;
        ends[side] = equations->sides[side];
        span += step;
    }
    if (restarts) tank_init(instance->tank, values); /* as it was */
    for (size_t i = 0; span > 0.0 && i < unknowns.count; i++) {
        const int place = real_place(unknowns.references[i]);
        if (place >= FIRST_OUTPUT && (restarts || !is_state(place)))
            unknowns.slopes[i] += (ends[1][place] - ends[0][place]) / span * size;
    }
}

static bool read_direction(Instance *instance, const fmi2ValueReference *knowns, size_t count, const double *seeds) {
    double *direction = memset(instance->equations.direction, 0, VALUES_SIZE);
    const int settings = mode_of(instance) < RUNNING ? FIRST_OUTPUT : INPUT_COUNT;
    for (size_t i = 0; i < count; i++) {
        const int entry = entry_of(knowns[i]);
        if (entry < 0 || ENTRIES[entry].integer) return no_such_variable(instance, "known Real", knowns[i]);
        if (entry >= settings && !is_state(entry))
            return refuse(instance->error,
                          "%s is no known; allowed: states, inputs and, during initialization, parameters.",
                          ENTRIES[entry].name);
        if (!isfinite(direction[entry] += seeds[i]))
            return refuse(instance->error, "The seed of %s is not a finite number.", ENTRIES[entry].name);
    }
    return true;
}

/* Each input gets a difference of its own, since their scales differ. The enthalpies share one. */
fmi2Status fmi2GetDirectionalDerivative(fmi2Component c, const fmi2ValueReference references[], size_t count,
                                        const fmi2ValueReference knowns[], size_t known_count, const fmi2Real seeds[],
                                        fmi2Real slopes[]) {
    Instance *instance = c;
    const char *function = "fmi2GetDirectionalDerivative";
    if (!require(c, function, INITIALIZED) ||
        !given(c, function, (count == 0 || (references && slopes)) && (known_count == 0 || (knowns && seeds))) ||
        !read_direction(c, knowns, known_count, seeds) || !refresh(c))
        return status_of(c, false);
    const double *direction = instance->equations.direction;
    fmi2Status status = fmi2OK;
    for (size_t i = 0; i < count; i++) {
        double value;
        status = worse(status, get_value(c, references[i], false, &value));
        if (status > fmi2Warning) return status;
        const int place = real_place(references[i]);
        slopes[i] = place < FIRST_OUTPUT || is_state(place) ? direction[place] : 0.0;
    }
    const Unknowns unknowns = {references, count, slopes};
    for (int entry = 0; entry < FIRST_OUTPUT; entry++)
        if (direction[entry] != 0.0) add_slopes(c, entry, entry, fabs(direction[entry]), unknowns);
    const int first = STATE_ENTRIES[0], last = STATE_ENTRIES[ENTHALPY_COUNT - 1];
    double size = 0.0;
    for (int entry = first; entry <= last; entry++) size = larger(size, fabs(direction[entry]));
    if (size > 0.0) add_slopes(c, first, last, size, unknowns);
    return status;
}
