/* A run's extremes and sums. */

enum { CHARGE, BATH_T, REF_FLOW, SEC_FLOW, DROP, OUT_FLOW, IN_FLOW, WATCHED };

/* kernel/blocks.py reads these numbers in their order. */
typedef struct {
    Range ranges[WATCHED];
    double E_heat_in, E_heat_out, E_load, E_unmet, time_unmet, stored_at_start, duration, steps, longest_step;
} Tally;

typedef struct {
    Range ref, sec;
    double opening, pressure_drop, served, time_short, charge_detour, T_detour;
} Excursions;

static inline double positive_sum(double a, double b) { return larger(0.0, a) + larger(0.0, b); }
static inline double flow_out(const double *values) { return positive_sum(values[V_Q_flow_ref], values[V_Q_flow_sec]); }
static inline double flow_in(const double *values) {
    return positive_sum(-values[V_Q_flow_ref], -values[V_Q_flow_sec]);
}

static inline double lacking(double load, double Q_flow_sec) {
    const double lack = load > 0.0 ? load + Q_flow_sec : -load - Q_flow_sec;
    return load != 0.0 && lack > UNMET_ROUNDING * fabs(load) ? lack : 0.0;
}

static inline bool is_unmet(double load, double Q_flow_sec) {
    return lacking(load, Q_flow_sec) > UNMET_NOTICED * fabs(load);
}

static inline bool is_timed(double load, const Excursions *inside) {
    const double worst = larger(lacking(load, inside->sec.low), lacking(load, inside->sec.high));
    return fabs(load - inside->served) < SAME_LOAD * fabs(load) && worst > CLEARLY_UNMET * fabs(load);
}

static inline void tally_watch(Tally *tally, const double *values) {
    const double seen[WATCHED] = {values[V_charge_ratio], values[V_T_bath], values[V_Q_flow_ref], values[V_Q_flow_sec],
                                  values[V_dp_sec],       flow_out(values), flow_in(values)};
    for (int k = 0; k < WATCHED; k++) widen(&tally->ranges[k], seen[k]);
}

static void tally_start(Tally *tally, const double *values) {
    *tally = (Tally){.stored_at_start = values[V_E_stored]};
    for (int k = 0; k < WATCHED; k++) tally->ranges[k] = (Range){INFINITY, -INFINITY};
    tally_watch(tally, values);
}

/* `inside` is null after a single step. */
static void tally_book(Tally *tally, const double *values, double load, double dt, const Excursions *inside) {
    tally_watch(tally, values);
    tally->E_heat_out += flow_out(values) * dt;
    tally->E_heat_in += flow_in(values) * dt;
    tally->E_load += fabs(load) * dt;
    tally->E_unmet += lacking(load, values[V_Q_flow_sec]) * dt;
    tally->time_unmet +=
        inside && is_timed(load, inside) ? inside->time_short : is_unmet(load, values[V_Q_flow_sec]) * dt;
    tally->duration += dt;
    tally->steps++;
    tally->longest_step = larger(tally->longest_step, dt);
}

static inline bool beats(double peak, double record, double small) {
    return peak > record + PEAK_TOLERANCE * larger(fabs(record), small);
}

static inline bool strays(Range known, double start, double end, double detour) {
    return larger(start, end) + detour > larger(known.high, end) ||
           smaller(start, end) - detour < smaller(known.low, end);
}

static inline bool tally_lacks_little(const Tally *tally) { return tally->E_unmet <= LITTLE_UNMET * tally->E_load; }

static bool tally_would_miss(const Tally *tally, const double *before, const double *after, Excursions inside,
                             double load) {
    const Range *known = tally->ranges, ref = inside.ref, sec = inside.sec;
    const double out = flow_out(after), in = flow_in(after);
    const double small =
        SMALL_PEAK * larger(larger(known[OUT_FLOW].high, known[IN_FLOW].high), out + in) + NO_HEAT_FLOW;
    const double usual = out + in + (tally->E_heat_in + tally->E_heat_out) / tally->duration;
    return beats(ref.high, larger(after[V_Q_flow_ref], known[REF_FLOW].high), small) ||
           beats(-sec.low, -smaller(after[V_Q_flow_sec], known[SEC_FLOW].low), small) ||
           beats(positive_sum(ref.high, sec.high), larger(out, known[OUT_FLOW].high), small) ||
           beats(positive_sum(-ref.low, -sec.low), larger(in, known[IN_FLOW].high), small) ||
           beats(inside.pressure_drop, larger(after[V_dp_sec], known[DROP].high), 0.0) ||
           larger(smaller(-ref.low, ref.high), smaller(-sec.low, sec.high)) >
               REVERSAL_TOLERANCE * usual + NO_HEAT_FLOW ||
           (is_unmet(load, sec.low) != is_unmet(load, sec.high) && !is_timed(load, &inside)) ||
           strays(known[CHARGE], before[V_charge_ratio], after[V_charge_ratio],
                  inside.charge_detour - CHARGE_TOLERANCE) ||
           strays(known[BATH_T], before[V_T_bath], after[V_T_bath], inside.T_detour - BATH_TOLERANCE);
}
