/* The heat network as derivatives: instantaneous outputs, and the Model Exchange FMU's equations. */

/* J/kg gained by the two fluids, W to the capsules and to ambient. */
typedef struct {
    double ref_gain, sec_gain, pcm, ambient, subintervals;
} Flows;

/* Writes the W/kg of each layer and then of the bath. */
static Flows rates(System *system, Network *network, const double *layer_h, double T_bath, bool smooth,
                   double *h_rates) {
    const Capsule *capsule = &system->capsule;
    const Exchange *exchange = system_exchange(system, T_bath);
    const Node *nodes = network->nodes;
    double passed_on = 0.0;
    network_init(network, layer_h, T_bath, 0.0, smooth);
    conductances(network, 0.0, &exchange->convection);
    for (int k = 0; k < network->layers; k++) {
        const double received = k < network->first ? 0.0 : nodes[k].face * (nodes[k + 1].T - nodes[k].T);
        h_rates[k] = (received - passed_on) / capsule->layer_mass;
        passed_on = received;
    }
    const double pcm_flow = capsule->count * passed_on;
    const double ambient_flow = system->bath.UA_ambient * (T_bath - system->T_ambient);
    h_rates[network->layers] = -(exchange->outflow + pcm_flow) / system->bath.mass;
    return (Flows){exchange->ref_gain, exchange->sec_gain, pcm_flow, ambient_flow, 0};
}
