/* A material that remembers: it freezes along a curve of its own, or not until it has supercooled. */

typedef struct {
    bool acts;
    double h_nucleation;
    Pcm melting, freezing;
} Memory;

/* Make the shares rise strictly, from 0 to 1. */
static void make_rising(double *shares, int count) {
    for (int j = 1; j < count; j++) shares[j] = larger(shares[j], shares[j - 1] + LEAST_RISE);
    for (int j = 0; j < count; j++) shares[j] /= shares[count - 1];
}

static inline double mixed_cp(const Pcm *pcm, double melted) {
    return pcm->cp_solid + melted * (pcm->cp_liquid - pcm->cp_solid);
}

static double looked_up(double x, const double *xs, const double *ys, int count) {
    Interval none = {0};
    return interpolate(x, xs, ys, count, &none);
}

/* That share of the gap below the melting curve, at the points of both. */
static void freezing_kinks(Pcm *freezing, const Pcm *pcm, const Design *design, double hysteresis) {
    const int points = design->freezing_points;
    double own_shares[MAX_CURVE_POINTS], own_T[MAX_CURVE_POINTS];
    for (int j = 0; j < points; j++) {
        own_T[j] = pcm->T_melt + design->freezing_curve[2 * j];
        own_shares[j] = design->freezing_curve[2 * j + 1];
    }
    make_rising(own_shares, points);
    int count = 0;
    for (int i = 0, j = 0; i < pcm->kinks || j < points;) {
        const double share =
            j == points || (i < pcm->kinks && pcm->shares[i] <= own_shares[j]) ? pcm->shares[i++] : own_shares[j++];
        if (count > 0 && share - freezing->shares[count - 1] <= 0.1 * LEAST_RISE) continue;
        const double T = looked_up(share, pcm->shares, pcm->kink_T, pcm->kinks);
        const double gap = hysteresis * larger(T - looked_up(share, own_shares, own_T, points), 0.0);
        freezing->shares[count] = share;
        freezing->kink_T[count] = larger(T - gap, count > 0 ? freezing->kink_T[count - 1] : -INFINITY);
        freezing->kink_h[count++] = looked_up(share, pcm->shares, pcm->kink_h, pcm->kinks) - gap * mixed_cp(pcm, share);
    }
    freezing->kinks = count;
}

static bool memory_init(Memory *memory, const Pcm *pcm, const Design *design, const double *values, Error *error) {
    const double supercooling = values[V_pcm_supercooling], hysteresis = values[V_pcm_hysteresis];
    memory->acts = supercooling > 0.0 || (hysteresis > 0.0 && design->freezing_points > 0);
    if (!memory->acts) return true;
    memory->melting = *pcm;
    make_rising(memory->melting.shares, pcm->kinks);
    memory->freezing = memory->melting;
    if (design->freezing_points > 0) freezing_kinks(&memory->freezing, &memory->melting, design, hysteresis);
    memory->h_nucleation = memory->freezing.kink_h[memory->freezing.kinks - 1] - supercooling * pcm->cp_liquid;
    return pcm_join_kinks(&memory->melting, error) && pcm_join_kinks(&memory->freezing, error);
}

static inline const Segment *piece_at(const Pcm *pcm, double h) {
    return &pcm->segments[bisect_right(pcm->kink_h, h, 0, pcm->kinks)];
}

static inline const Segment *piece_below(const Pcm *pcm, double h) {
    return &pcm->segments[bisect_left(pcm->kink_h, h, pcm->kinks)];
}

static inline double melted_at(const Pcm *pcm, double h) { return segment_melted(piece_at(pcm, h), h); }

/* The share that a layer remembers once it has melted as far as its enthalpy takes it. */
static inline double melted_since(const Memory *memory, double h, double melted) {
    const Pcm *melting = &memory->melting;
    return h >= melting->kink_h[melting->kinks - 1]
               ? 1.0
               : larger(melted, melted_at(melting, h - TRAILING * melting->cp_least));
}

/* Whether this capsule is wholly liquid, and not yet cold enough to start freezing. */
static bool stays_liquid(const Memory *memory, const double *layer_h, const double *melted, int layers) {
    for (int k = 0; k < layers; k++)
        if (layer_h[k] < memory->h_nucleation || melted_since(memory, layer_h[k], melted[k]) < 1.0) return false;
    return true;
}

static Segment remembered_segment(const Memory *memory, double h, double melted) {
    const Pcm *melting = &memory->melting, *freezing = &memory->freezing;
    const double low = pcm_enthalpy_at_share(freezing, melted), high = pcm_enthalpy_at_share(melting, melted);
    Segment segment = melting->segments[melted >= 1.0 ? melting->kinks : 0];
    if (h > high && melted < 1.0) {
        segment = *piece_at(melting, h);
        segment.h_low = larger(segment.h_low, high);
    } else if (h < low && melted > 0.0) {
        segment = *piece_below(freezing, h);
        segment.h_high = smaller(segment.h_high, low);
    } else if (melted >= 1.0) {
        segment.h_low = low;
    } else if (melted > 0.0) {
        const double T_low = segment_temperature(piece_at(freezing, low), low);
        const double T_high = segment_temperature(piece_at(melting, high), high);
        const double slope = high - low > LEAST_GAP ? (T_high - T_low) / (high - low) : 1.0 / mixed_cp(melting, melted);
        segment = (Segment){high, T_high, slope, melted, 0.0, low, high, 0.0, 0.0};
    }
    return segment;
}

/* Brings the share that a layer remembers up to its enthalpy, and returns its piece of T(h). */
static Segment settle(const Memory *memory, double h, bool is_liquid, double *melted) {
    const Pcm *freezing = &memory->freezing;
    *melted = melted_since(memory, h, *melted);
    if (is_liquid) {
        Segment liquid = memory->melting.segments[memory->melting.kinks];
        liquid.h_low = memory->h_nucleation;
        return liquid;
    }
    *melted = h <= freezing->kink_h[0] ? 0.0 : smaller(*melted, melted_at(freezing, h + TRAILING * freezing->cp_least));
    return remembered_segment(memory, h, *melted);
}

static double memory_departure(const Memory *memory, const Segment *segment, double h, double melted, bool rising,
                               double error) {
    const double edge = rising ? segment->h_high : segment->h_low, cp = memory->melting.cp_least;
    if (segment->melting == 0.0) {
        const double beyond = smaller(error * cp, PASSING_SHARE * fabs(edge - h) + LEAST_PASSING * cp);
        return rising ? edge + beyond : edge - beyond;
    }
    const double low = pcm_enthalpy_at_share(&memory->freezing, melted),
                 high = pcm_enthalpy_at_share(&memory->melting, melted);
    if (rising == (h > high))
        return pcm_departure(rising ? piece_at(&memory->melting, h) : piece_below(&memory->freezing, h), rising, error);
    const double end = rising ? edge + error * cp : edge - error * cp, middle = 0.5 * (low + high);
    if (high - low <= LEAST_GAP) return end;
    return rising ? smaller(end, larger(middle, edge)) : larger(end, smaller(middle, edge));
}
