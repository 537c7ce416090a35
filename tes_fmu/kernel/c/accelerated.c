/* The accelerated stepper: latent-front subintervals, each one implicit step of layers and bath. */

/* The state as it advances, and the time integrals of the flows. */
typedef struct {
    double layer_h[LAYERS], bath_h, T_bath;
    Flows sums;
} Advance;

static inline double share_of(double change, double down, double up) {
    if (change > up && up > 0.0) return up / change;
    return change < down && down < 0.0 ? down / change : 1.0;
}

/* Shorten `span` until no present rate moves the bath, the capsule or a front too far. */
static inline double longest_span(const Network *network, const double *faces, const double *warming, double outflow,
                                  double allowed, double span) {
    const double surface_flow = faces[LAYERS - 1] * (network->T[LAYERS] - network->T[LAYERS - 1]);
    double rate = fabs(outflow + surface_flow) * warming[LAYERS] / allowed, capacity = 0.0;
    for (int k = network->first; k < LAYERS && capacity < INFINITY; k++)
        capacity += warming[k] == 0.0 ? INFINITY : 1.0 / warming[k];
    rate = larger(rate, fabs(surface_flow) / (capacity * allowed));
    if (network->melting_count > 0)
        rate = larger(rate, fabs(surface_flow) / (FRONT_SHARE * network->capsule->layer_latent_heat));
    return rate * span <= 1.0 ? span : 1.0 / rate;
}

/* Each layer's J/kg from the mean flows across its faces. Returns the W that enter the capsule. */
static inline double enthalpy_changes(const Network *network, const double *rises, const double *faces,
                                      double span_per_mass, double *changes) {
    double passed_on = 0.0;
    for (int k = network->first; k < LAYERS; k++) {
        const double received = faces[k] * (network->T[k + 1] - network->T[k] + (rises[k + 1] - rises[k]));
        changes[k] = (received - passed_on) * span_per_mass;
        passed_on = received;
    }
    return passed_on;
}

/* Lessen `share` until no front moves too far. */
static inline double share_of_fronts(const Network *network, const double *changes, double surface, double share) {
    for (int m = 0; m < network->melting_count; m++) {
        const int k = network->melting[m];
        double most = k > 0 ? FRONT_SHARE : CENTRE_SHARE;
        if (k == LAYERS - 1)
            most = smaller(most, larger(SKIN_GROWTH / (surface * network->capsule->skin), LEAST_SKIN_SHARE));
        const double moved = fabs(changes[k]) * network->segments[k]->melting;
        if (moved * share > most) share = most / moved;
    }
    return share;
}

/* The share of the changes after which a layer's temperature is `error` off its straight piece. */
static inline double share_before_kink(const Network *network, const double *changes, double error) {
    double share = 1.0;
    for (int k = network->first; k < LAYERS; k++) {
        const Segment *segment = network->segments[k];
        const double h = network->h[k], change = changes[k];
        if (change != 0.0 && !(segment->h_low <= h + change && h + change <= segment->h_high)) {
            const double reached = (pcm_departure(segment, change > 0.0, error) - h) / change;
            if (0.0 < reached && reached < share) share = reached;
        }
    }
    return share;
}

/* The share of the changes that keeps every layer between two temperatures. */
static inline double share_within(const Network *network, const double *changes, double low, double high) {
    const Pcm *pcm = &network->capsule->pcm;
    const double h_low = pcm_enthalpy(pcm, low, false), h_high = pcm_enthalpy(pcm, high, true);
    double share = 1.0;
    for (int k = network->first; k < LAYERS; k++) {
        const double h = network->h[k];
        if (!(h_low <= h + changes[k] && h + changes[k] <= h_high))
            share = smaller(share, share_of(changes[k], h_low - h, h_high - h));
    }
    return share;
}

/* Takes one subinterval and returns its length. */
static double subinterval(System *system, Advance *state, double remaining) {
    const Capsule *capsule = &system->capsule;
    const double capsules = capsule->count, layer_mass = capsule->layer_mass, T_bath = state->T_bath;
    double faces[LAYERS], changes[LAYERS], mid_h[LAYERS], warming[LAYERS + 1], rises[LAYERS + 1], mid_T[LAYERS + 1];
    Network network;

    /* 1. The network as it stands, and the longest span that its present rates allow. */
    const Exchange now = system_exchange(system, T_bath);
    network_init(&network, capsule, state->layer_h, T_bath, now.outflow != 0.0 ? -copysign(NUDGE, now.outflow) : 0.0,
                 false);
    const int first = network.first;
    const double *h = network.h, *T = network.T, outflow = now.outflow / capsules;
    conductances(&network, h, T, &now.convection, faces);
    double coldest = T_bath, warmest = T_bath;
    for (int k = first; k < LAYERS; k++) {
        warming[k] = network.segments[k]->slope / layer_mass;
        coldest = smaller(coldest, T[k]);
        warmest = larger(warmest, T[k]);
    }
    warming[LAYERS] = capsules / now.capacity;
    const double inner_spread = warmest - coldest;
    coldest = smaller(coldest, system->coldest_source);
    warmest = larger(warmest, system->warmest_source);
    const double allowed = smaller(LARGEST_CHANGE, warmest - coldest + SMALLEST_CHANGE);
    double span = longest_span(&network, faces, warming, outflow, allowed, remaining);

    /* 2. Predict, and end the subinterval where the first layer enters or leaves its latent zone. */
    mean_rises(first, T, warming, faces, outflow, now.chord / capsules, span, rises);
    enthalpy_changes(&network, rises, faces, span / layer_mass, changes);
    const double kink_error =
        smaller(KINK_ERROR, KINK_SPREAD_SHARE * (inner_spread + fabs(rises[LAYERS]))) + LEAST_KINK_ERROR;
    const double limit =
        share_of_fronts(&network, changes, faces[LAYERS - 1], share_of(rises[LAYERS], -allowed, allowed));
    double share = smaller(limit, share_before_kink(&network, changes, kink_error));
    span *= smaller(limit, AIM * share);

    /* 3. Take fronts and film at the predicted midpoint, and each coil along a secant. */
    for (int k = first; k < LAYERS; k++) mid_h[k] = h[k] + 0.5 * share * changes[k];
    for (int k = first; k <= LAYERS; k++) mid_T[k] = T[k] + share * rises[k];
    const double probe = copysign(larger(fabs(SECANT_REACH * share * rises[LAYERS]), PROBE), rises[LAYERS]);
    const Exchange ahead = system_exchange(system, T_bath + probe);
    conductances(&network, mid_h, mid_T, &ahead.convection, faces);
    warming[LAYERS] = capsules / ahead.capacity;
    const double ref_slope = larger(0.0, (ahead.ref_gain - now.ref_gain) / probe);
    const double sec_slope = larger(0.0, (ahead.sec_gain - now.sec_gain) / probe);
    const double slope = system->ref.flow * ref_slope + system->sec.flow * sec_slope + system->bath.UA_ambient;

    /* 4. Solve. Every heat flow is then one mean value, so what one node loses the next gains. */
    mean_rises(first, T, warming, faces, outflow, slope / capsules, span, rises);
    const double surface_flow = enthalpy_changes(&network, rises, faces, span / layer_mass, changes);
    const double bath_rise = rises[LAYERS], bath_flow = now.outflow + slope * bath_rise + capsules * surface_flow;

    /* 5. Keep the part of it that comes before a kink or a new extreme of temperature. */
    coldest -= OVERSHOOT;
    warmest += OVERSHOOT;
    share =
        smaller(share_before_kink(&network, changes, kink_error), share_within(&network, changes, coldest, warmest));
    share = smaller(share, share_of(-bath_flow * span / ahead.capacity, coldest - T_bath, warmest - T_bath));
    span *= share;
    for (int k = first; k < LAYERS; k++) state->layer_h[k] += share * changes[k];
    state->bath_h -= bath_flow * span / system->bath.mass;
    state->sums.ref_gain += (now.ref_gain + ref_slope * bath_rise) * span;
    state->sums.sec_gain += (now.sec_gain + sec_slope * bath_rise) * span;
    state->sums.pcm += capsules * surface_flow * span;
    state->sums.ambient += system->bath.UA_ambient * (T_bath - system->T_ambient + bath_rise) * span;
    return span;
}

static bool advance(System *system, Advance *state, double dt, Error *error) {
    double remaining = dt;
    while (system_bath_temperature(system, state->bath_h, &state->T_bath, error)) {
        if (remaining <= 0.0) return true;
        if (++state->sums.subintervals > MAX_SUBINTERVALS)
            return refuse(
                error, "step = %.9g s needs more than %d subintervals with this tank and method; take shorter steps.",
                dt, MAX_SUBINTERVALS);
        remaining -= subinterval(system, state, remaining);
    }
    return false;
}
