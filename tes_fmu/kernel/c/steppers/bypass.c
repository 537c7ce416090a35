/* A store that the fluid flows through, behind a three-way valve: windows with one opening each. */

/* Above 1, the window is too long for one opening. */
static double window_strain(double opening, double widest, double ratio, double first, double last, double wanted,
                            double band) {
    if (opening == 0.0) return larger(last - first, 0.0) / (band + larger(-first, 0.0));
    const double harm =
                     larger(first - smaller(last, ratio * wanted / opening), 0.0) / (0.5 * band + larger(first, 0.0)),
                 drift = fabs(last - first);
    if (opening == widest && ratio < 1.0)
        return larger(harm, drift / (band + LEAST_DRIFT * wanted + larger(wanted - smaller(first, last), 0.0)));
    return larger(harm, drift / (band + clamp(widest / opening - 1.0, LEAST_DRIFT, DRIFT) * larger(first, last)));
}

/* `state` has the layers' enthalpies, the baths' and the melted shares; `trial` has room for as many. */
static bool advance_bypassed(System *system, Network *network, Piece *pieces, double *state, double *trial, double dt,
                             Flows *sums, Error *error) {
    const int layers = system->design->zones * network->layers, count = layers + system->design->zones;
    const int shares = system->capsule.memory.acts ? layers : 0;
    double ends[2];
    if (!system->mixing.acts)
        return advance_zones(system, network, pieces, state, state + layers, dt, sums, ends, error);
    const double wanted = system->mixing.wanted, sign = wanted != 0.0 ? copysign(1.0, wanted) : 0.0;
    const double aim = fabs(wanted) * (1.0 + SURPLUS / 2), band = closing_band(system);
    Swing *const swing = swing_of(system), whole = no_swing();
    const double offered = swing ? sign * (swing->outlet - system->sec.h_in) : 0.0;
    double opening;
    if (swing && NEARLY_OPEN * offered > aim) {
        opening = aim / offered;
    } else {
        opening = stream_opening(system, network, state, state + layers, false, GUESS_TOLERANCE, trial);
        opening = smaller(opening * (1.0 + SURPLUS / 2), 1.0);
    }
    whole.widest = opening;
    double remaining = dt, span = dt, order = 1.0, before = 0.0, step = 0.0, widest = 1.0, calm = 0.0;
    double lacking = 0.0;

    for (int trials = 0, tries = 0, turns = 0, misses = 0; trials < MAX_TRIALS; trials++) {
        Flows window = {0};
        open_store(system, opening);
        memcpy(trial, state, (size_t)(count + shares) * sizeof *state);
        if (swing) *swing = no_swing();
        if (!advance_zones(system, network, pieces, trial, trial + layers, span, &window, ends, error)) return false;
        const double first = sign * ends[0], last = sign * ends[1];
        const double ratio = opening != 0.0 ? opening * window.sec_gain / (wanted * span) : 0.0;
        const bool is_met = opening == 0.0 || (ratio <= 1.0 + SURPLUS && (ratio >= 1.0 - lacking || opening == widest));
        if (opening != 0.0 && (first < -0.5 * band || (first <= 0.0 && ratio <= 0.0 && !is_met))) {
            opening = tries = 0;
            continue;
        }
        const double strain = window_strain(opening, widest, ratio, first, last, fabs(wanted), band);
        if (!is_met && strain <= 1.0 && ratio > 0.0 && tries < OPENINGS_IN_A_WINDOW) {
            const double excess = log(ratio / (1.0 + SURPLUS / 2)), to_open = log(widest / opening);
            if (tries++ > 0) order = clamp((excess - before) / step, LEAST_ORDER, MOST_ORDER);
            step = smaller(-excess / order, to_open);
            before = excess;
            opening = step == to_open ? widest : opening * exp(step);
            continue;
        }
        tries = 0;
        if ((strain > 1.0 || !is_met) && span > LEAST_WINDOW * dt) {
            if (strain <= 1.0 && ++misses > FREE_MISSES) lacking = 2.0 * lacking + SURPLUS;
            span *= larger(WINDOW_AIM / larger(strain, 1.4), WINDOW_CUT);
            continue;
        }

        const double kept = 1.0 / larger(ratio, 1.0);
        for (int k = 0; k < count; k++) state[k] += kept * (trial[k] - state[k]);
        memcpy(state + count, trial + count, (size_t)shares * sizeof *state);
        sums->sec_gain += kept * opening * window.sec_gain;
        sums->sec_opening += kept * opening * span;
        sums->pcm += kept * window.pcm;
        sums->ambient += kept * window.ambient;
        sums->subintervals += window.subintervals;
        if (swing) {
            swing_add_window(&whole, swing, &system->mixing, opening, ratio, span);
            *swing = whole;
        }
        remaining -= span;
        if (remaining <= 0.0) return true;
        calm += span;
        if (opening != 0.0 && last <= 0.0) {
            if (++turns > FREE_TURNS) widest = 0.5 * opening;
            calm = 0.0;
        } else if (calm > CALM * dt) {
            widest = smaller(2.0 * widest, 1.0);
            calm = lacking = 0.0;
        }
        const double next_span = smaller(span * WINDOW_AIM / larger(strain, WINDOW_AIM / WINDOW_GROWTH), remaining);
        const double expected = larger(last + 0.5 * (last - first) * next_span / span, 0.5 * last);
        opening = last > 0.0 ? smaller(aim / expected, widest) : 0.0;
        span = next_span;
    }
    return too_many_subintervals(dt, MAX_TRIALS, error);
}
