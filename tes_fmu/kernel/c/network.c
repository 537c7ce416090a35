/* The heat network: a chain of layer nodes that ends in the bath.
 *
 * Arrays are indexed by layer, from `first`, the innermost through which heat passes. The bath is
 * node LAYERS, and face k lies outside node k.
 */

typedef struct {
    const Capsule *capsule;
    const double *h;
    bool smooth;
    int first, melting_count, melting[LAYERS];
    const Segment *segments[LAYERS];
    double core_melted, T[LAYERS + 1], enclosed[LAYERS], inward[LAYERS], outward[LAYERS];
} Network;

/* Give each layer the straight piece of T(h) on which it is about to move, from outside in. */
static inline void choose_segments(Network *network, double T_bath, double drift) {
    const Pcm *pcm = &network->capsule->pcm;
    const double margin = network->smooth ? 0.0 : AT_KINK * pcm->cp_least;
    double driver = T_bath + drift;
    network->T[LAYERS] = T_bath;
    for (int k = LAYERS - 1; k >= 0; k--) {
        const double h = network->h[k], outer = network->T[k + 1];
        const int j = pcm_piece(pcm, h);
        const Segment *segment = &pcm->segments[j];
        if (fabs(outer - segment_temperature(segment, h)) > SAME_TEMPERATURE) driver = outer;
        if (j > 0 && h - segment->h_low <= margin && driver < pcm->kink_T[j - 1] - SAME_TEMPERATURE)
            segment--;
        else if (j < pcm->kinks && segment->h_high - h <= margin && driver > pcm->kink_T[j] + SAME_TEMPERATURE)
            segment++;
        network->segments[k] = segment;
        network->T[k] = segment_temperature(segment, h);
        network->first = k;
        if (segment->slope == 0.0 && pcm_is_at_melting_point(pcm, network->h, k, SAME_TEMPERATURE)) break;
    }
}

/* Find each single-phase layer's resistances from its mass centre, and list the melting ones. */
static inline void place_nodes(Network *network) {
    const Capsule *capsule = network->capsule;
    const int first = network->first;
    double enclosed = 0.0, face = 0.0;
    network->core_melted = 0.0;
    network->melting_count = 0;
    if (first > 0) {
        double sum = 0.0;
        for (int k = 0; k < first; k++) sum += network->h[k];
        enclosed = first * layer_volume(capsule, sum / (first * capsule->pcm.latent_heat));
        network->core_melted = network->h[first - 1] / capsule->pcm.latent_heat;
    }
    for (int k = first; k < LAYERS; k++) {
        const Segment *segment = network->segments[k];
        const double volume = layer_volume(capsule, segment_melted(segment, network->h[k]));
        const double inner_face = face;
        face = potential(enclosed + volume);
        if (segment->melting != 0.0) {
            network->melting[network->melting_count++] = k;
        } else {
            const double resistivity = mixed_resistivity(capsule, segment->melted_base);
            const double centre = potential(enclosed + 0.5 * volume);
            network->inward[k] = resistivity * (centre - inner_face);
            network->outward[k] = resistivity * (face - centre);
        }
        network->enclosed[k] = enclosed;
        enclosed += volume;
    }
}

static void network_init(Network *network, const Capsule *capsule, const double *layer_h, double T_bath, double drift,
                         bool smooth) {
    network->capsule = capsule;
    network->h = layer_h;
    network->smooth = smooth;
    choose_segments(network, T_bath, drift);
    place_nodes(network);
}

/* W/K across each face of one capsule, with the fronts and the film placed for h and T. */
static void conductances(Network *network, const double *h, const double *T, const Convection *convection,
                         double *faces) {
    const Capsule *capsule = network->capsule;
    for (int m = 0; m < network->melting_count; m++) {
        const int k = network->melting[m];
        const Segment *segment = network->segments[k];
        const double melted = segment_melted(segment, h[k]), volume = layer_volume(capsule, melted);
        const double enclosed = network->enclosed[k], difference = T[k + 1] - T[k];
        const double blur = FRONT_BLUR * segment->slope / segment->melting + LEAST_BLUR;
        const double sharpness = network->smooth ? smaller(1.0, smaller(melted, 1.0 - melted) / TAPER) : 1.0;
        double inner_melted = network->core_melted;
        if (k > 0 && k > network->first) {
            const Path path = to_front(capsule, melted, blur, T[k - 1] - T[k], sharpness, 0.0);
            network->inward[k] = path.resistivity * (potential(enclosed + path.depth) - potential(enclosed));
            inner_melted = segment_melted(network->segments[k - 1], h[k - 1]);
        }
        const double left_over = k == 0 ? 0.0 : LEFT_OVER * (difference > 0.0 ? inner_melted : 1.0 - inner_melted);
        const Path path = to_front(capsule, melted, blur, difference, sharpness, left_over);
        const double node = enclosed + volume - path.depth + (k == 0 ? LEAST_CORE * volume : 0.0);
        network->outward[k] = path.resistivity * (potential(node + path.depth) - potential(node));
    }
    for (int k = network->first; k < LAYERS - 1; k++) faces[k] = 1.0 / (network->outward[k] + network->inward[k + 1]);
    faces[LAYERS - 1] =
        surface_conductance(capsule, convection, network->outward[LAYERS - 1], T[LAYERS] - T[LAYERS - 1]);
}
