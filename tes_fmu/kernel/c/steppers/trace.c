/* The enthalpy that one zone hands to the next during a step, as straight pieces with exact means. */

typedef struct {
    double until, mean, change;
} Piece;

typedef struct {
    Piece *pieces; /* room for MAX_PIECES, unless only one is ever appended */
    int count, current;
    double lowest, highest;
} Trace;

static inline Trace empty_trace(Piece *pieces) { return (Trace){pieces, 0, 0, INFINITY, -INFINITY}; }

static inline double tempered_change(double start, double mean, double end) {
    const double early = mean - start, late = end - mean;
    return early * late <= 0.0 ? 0.0 : 2.0 * (fabs(early) < fabs(late) ? early : late);
}

static void join_neighbours(Trace *trace) {
    double since = 0.0;
    trace->count /= 2;
    for (int i = 0; i < trace->count; i++) {
        const Piece first = trace->pieces[2 * i], second = trace->pieces[2 * i + 1];
        const double mean =
            first.mean + (second.mean - first.mean) * (second.until - first.until) / (second.until - since);
        const double change = tempered_change(first.mean - 0.5 * first.change, mean, second.mean + 0.5 * second.change);
        trace->pieces[i] = (Piece){since = second.until, mean, change};
    }
}

static inline void trace_append(Trace *trace, double until, double start, double mean, double end) {
    if (until <= (trace->count > 0 ? trace->pieces[trace->count - 1].until : 0.0)) return;
    if (trace->count == MAX_PIECES) join_neighbours(trace);
    const double change = tempered_change(start, mean, end);
    trace->pieces[trace->count++] = (Piece){until, mean, change};
    trace->lowest = smaller(trace->lowest, mean - 0.5 * fabs(change));
    trace->highest = larger(trace->highest, mean + 0.5 * fabs(change));
}

static inline double on_piece(const Trace *trace, int i, double time) {
    const Piece *piece = &trace->pieces[i];
    const double since = i > 0 ? piece[-1].until : 0.0;
    return piece->mean + piece->change * ((time - since) / (piece->until - since) - 0.5);
}

static inline double trace_move_to(Trace *trace, double time) {
    while (trace->current < trace->count - 1 && trace->pieces[trace->current].until <= time) trace->current++;
    return on_piece(trace, trace->current, time);
}

/* The mean over the span, and in `at_end` the last value. */
static double trace_mean(const Trace *trace, double time, double span, double *at_end) {
    const double end = time + span;
    double integral = 0.0, since = time;
    int i = trace->current;
    for (; i < trace->count - 1 && trace->pieces[i].until < end; since = trace->pieces[i++].until)
        integral += (trace->pieces[i].until - since) * on_piece(trace, i, 0.5 * (since + trace->pieces[i].until));
    const double last = on_piece(trace, i, 0.5 * (since + end));
    *at_end = on_piece(trace, i, end);
    return since == time ? last : (integral + (end - since) * last) / (end - time);
}

/* How much of `span` passes before the enthalpy has moved by `allowed`. */
static double trace_steady_for(const Trace *trace, double time, double span, double allowed) {
    const double start = on_piece(trace, trace->current, time);
    double since = time;
    for (int i = trace->current; i < trace->count; i++) {
        const double until = trace->pieces[i].until, late = fabs(on_piece(trace, i, until) - start);
        if (late > allowed) {
            const double early = fabs(on_piece(trace, i, since) - start);
            const double share = early < allowed ? (allowed - early) / (late - early) : 0.0;
            return smaller(span, since - time + share * (until - since));
        }
        if (until - time >= span) break;
        since = until;
    }
    return span;
}

/* `span`, shortened until the mean lies within `allowed` of the chord's. */
static double trace_straight_for(const Trace *trace, double time, double span, double allowed) {
    const double start = on_piece(trace, trace->current, time);
    for (int trial = 0; trial < MAX_STRAIGHTENINGS; trial++, span *= STRAIGHTENING) {
        double end;
        const double mean = trace_mean(trace, time, span, &end);
        if (fabs(mean - 0.5 * (start + end)) <= allowed) break;
    }
    return span;
}
