/* The heat network: a chain of layer nodes that ends in the bath.
 *
 * Nodes are indexed by layer, from `first`, the innermost through which heat passes. The bath is node `layers`.
 * What they keep from one subinterval to the next only saves work, and changes no bit of a result.
 */

typedef struct {
    const Segment *segment;
    double h, T, warming;
    double face; /* W/K to the next node outward */
    double enclosed, outer_potential, inward, outward;
    const Segment *placed; /* the single phase for which those four hold, or null */
    double rise, change;   /* the last solve's mean rise of temperature, and its change of enthalpy */
    /* The node's row in the elimination of radau.c, and the face and warming for which it holds. */
    double factored_face, factored_warming;
    Complex inverse, coupling, behind, solution;
} Node;

typedef struct {
    const Capsule *capsule;
    Node *nodes;
    bool smooth;
    int layers, first, first_melting, last_melting; /* with no melting layer, the first is after the last */
    double core_melted;
    double factored_span;
    int factored_first;
} Network;

static void network_attach(Network *network, const Capsule *capsule, Node *nodes, int layers) {
    *network = (Network){.capsule = capsule, .nodes = nodes, .layers = layers};
    for (int k = 0; k <= layers; k++) nodes[k] = (Node){.segment = capsule->pcm.segments};
}

/* Give each layer the straight piece of T(h) on which it is about to move, from outside in. */
static inline void choose_segments(Network *network, const double *layer_h, double T_bath, double drift) {
    const Pcm *pcm = &network->capsule->pcm;
    const double margin = network->smooth ? 0.0 : AT_KINK * pcm->cp_least;
    double driver = T_bath + drift, outer = T_bath;
    int k = network->layers;
    network->nodes[k].T = T_bath;
    while (k > 0) {
        Node *node = &network->nodes[--k];
        const double h = layer_h[k];
        const Segment *segment = pcm_piece(node->segment, h);
        double T = segment_temperature(segment, h);
        if (fabs(outer - T) > SAME_TEMPERATURE) driver = outer;
        const Segment *beyond = NULL;
        double pull = 0.0;
        if (h - segment->h_low <= margin && driver < segment->T_base - SAME_TEMPERATURE) {
            beyond = segment - 1;
            pull = segment->T_base - driver;
        } else if (segment->h_high - h <= margin && driver > segment[1].T_base + SAME_TEMPERATURE) {
            beyond = segment + 1;
            pull = driver - beyond->T_base;
        }
        if (beyond && fabs(segment_temperature(beyond, h) - T) <= EARLY_SHARE * pull)
            T = segment_temperature(segment = beyond, h);
        node->segment = segment;
        node->h = h;
        node->T = outer = T;
        if (segment->slope == 0.0 && pcm_is_at_melting_point(pcm, layer_h, k, SAME_TEMPERATURE)) break;
    }
    network->first = k;
}

/* Find each single-phase layer's resistances from its mass centre, and the faces between such layers. */
static inline void place_nodes(Network *network, const double *layer_h) {
    const Capsule *capsule = network->capsule;
    const ShapeKind shape = capsule->shape;
    const int first = network->first, layers = network->layers;
    const Segment *phase = NULL;
    double enclosed = 0.0, face = 0.0, volume = 0.0, resistivity = 0.0;
    bool face_is_known = true, inner_moved = true;
    network->core_melted = 0.0;
    network->first_melting = layers;
    network->last_melting = -1;
    if (first > 0) {
        double sum = 0.0;
        for (int k = 0; k < first; k++) sum += layer_h[k];
        enclosed = first * layer_volume(capsule, sum / (first * capsule->pcm.latent_heat));
        network->core_melted = layer_h[first - 1] / capsule->pcm.latent_heat;
    }
    for (int k = first; k < layers; k++) {
        Node *node = &network->nodes[k];
        const Segment *segment = node->segment;
        if (segment->melting != 0.0) {
            if (network->last_melting < 0) network->first_melting = k;
            network->last_melting = k;
            node->placed = NULL;
            node->enclosed = enclosed;
            enclosed += layer_volume(capsule, segment_melted(segment, node->h));
            face_is_known = false;
            inner_moved = true;
            continue;
        }
        if (segment != phase) {
            phase = segment;
            volume = layer_volume(capsule, segment->melted_base);
            resistivity = mixed_resistivity(capsule, segment->melted_base);
        }
        const bool moved = node->placed != segment || node->enclosed != enclosed;
        if (moved) {
            if (!face_is_known) face = potential(shape, enclosed);
            const double centre = potential(shape, enclosed + 0.5 * volume);
            node->placed = segment;
            node->enclosed = enclosed;
            node->outer_potential = potential(shape, enclosed + volume);
            node->inward = resistivity * (centre - face);
            node->outward = resistivity * (node->outer_potential - centre);
        }
        if ((moved || inner_moved) && k > first && node[-1].placed)
            node[-1].face = 1.0 / (node[-1].outward + node->inward);
        inner_moved = moved;
        face = node->outer_potential;
        face_is_known = true;
        enclosed += volume;
    }
}

static inline void network_init(Network *network, const double *layer_h, double T_bath, double drift, bool smooth) {
    network->smooth = smooth;
    choose_segments(network, layer_h, T_bath, drift);
    place_nodes(network, layer_h);
}

/* The enthalpy and the temperature after `share` of the last solve, at its midpoint. */
static inline double mid_h(const Node *node, double share) { return node->h + 0.5 * share * node->change; }
static inline double mid_T(const Node *node, double share) { return node->T + share * node->rise; }

static inline void place_front(Network *network, int k, double share) {
    const Capsule *capsule = network->capsule;
    const ShapeKind shape = capsule->shape;
    Node *node = &network->nodes[k];
    const Segment *segment = node->segment;
    const double melted = segment_melted(segment, mid_h(node, share)), volume = layer_volume(capsule, melted);
    const double enclosed = node->enclosed, T = mid_T(node, share), difference = mid_T(node + 1, share) - T;
    const double blur = FRONT_BLUR * segment->slope / segment->melting + LEAST_BLUR;
    const double sharpness = network->smooth ? smaller(1.0, smaller(melted, 1.0 - melted) / TAPER) : 1.0;
    double inner_melted = network->core_melted;
    if (k > network->first) {
        const Path path = to_front(capsule, melted, blur, mid_T(node - 1, share) - T, sharpness, 0.0);
        node->inward = path.resistivity * (potential(shape, enclosed + path.depth) - potential(shape, enclosed));
        inner_melted = segment_melted(node[-1].segment, mid_h(node - 1, share));
    }
    const double left_over = k == 0 ? 0.0 : LEFT_OVER * (difference > 0.0 ? inner_melted : 1.0 - inner_melted);
    const Path path = to_front(capsule, melted, blur, difference, sharpness, left_over);
    const double front = enclosed + volume - path.depth + (k == 0 ? LEAST_CORE * volume : 0.0);
    node->outward = path.resistivity * (potential(shape, front + path.depth) - potential(shape, front));
}

/* Each face's W/K, with the fronts and the film placed at the midpoint of `share` of the last solve. */
static void conductances(Network *network, double share, const Convection *convection) {
    Node *nodes = network->nodes, *outermost = &nodes[network->layers - 1];
    for (int k = network->first_melting; k <= network->last_melting; k++) {
        if (nodes[k].placed) continue;
        place_front(network, k, share);
        if (k > network->first) nodes[k - 1].face = 1.0 / (nodes[k - 1].outward + nodes[k].inward);
        if (nodes[k + 1].placed) nodes[k].face = 1.0 / (nodes[k].outward + nodes[k + 1].inward);
    }
    const double difference = mid_T(outermost + 1, share) - mid_T(outermost, share);
    outermost->face = surface_conductance(network->capsule, convection, outermost->outward, difference);
}
