/* What happens inside a long step, beyond its means and its ends. */

typedef struct {
    double low, high;
} Range;

static inline void widen(Range *range, double value) {
    range->low = smaller(range->low, value);
    range->high = larger(range->high, value);
}

typedef struct {
    Range ref_gain, sec_gain, T;
    double outlet, widest, time_short, warmed, cooled, melted, frozen;
} Swing;

static inline Swing no_swing(void) {
    const Range none = {INFINITY, -INFINITY};
    return (Swing){.ref_gain = none, .sec_gain = none, .T = none};
}

static inline void swing_travel(Swing *swing, double warming, double melting) {
    swing->warmed += larger(warming, 0.0);
    swing->cooled += larger(-warming, 0.0);
    swing->melted += larger(melting, 0.0);
    swing->frozen += larger(-melting, 0.0);
}

static inline void swing_add_window(Swing *swing, const Swing *window, const Valve *valve, double opening, double ratio,
                                    double span) {
    widen(&swing->T, window->T.low);
    widen(&swing->T, window->T.high);
    swing_travel(swing, window->warmed, window->melted);
    swing_travel(swing, -window->cooled, -window->frozen);
    double low = mixing_limit(valve, opening * window->sec_gain.low),
           high = mixing_limit(valve, opening * window->sec_gain.high);
    swing->time_short += span * (ratio < 1.0 - UNMET_NOTICED);
    if (ratio >= 1.0) {
        opening = smaller(opening / larger(cubed(smaller(low / valve->wanted, high / valve->wanted)), 1e-9), 1.0);
        if (opening < 1.0) low = high = valve->wanted;
    }
    widen(&swing->sec_gain, low);
    widen(&swing->sec_gain, high);
    swing->widest = larger(swing->widest, opening);
}
