/* A store that the secondary fluid flows through, zone after zone. */

/* The melted shares follow the baths' enthalpies. `pieces` has room for two traces, unless there is one zone. The flows
 * are added to `sums`, and `ends` gets the J/kg that the fluid gains at the start and at the end. */
static bool advance_zones(System *system, Network *network, Piece *pieces, double *layer_h, double *bath_h, double dt,
                          Flows *sums, double *ends, Error *error) {
    const int zones = system->design->zones;
    const bool flows = system->store_flow >= TRICKLE;
    const double h_in = system->sec.h_in - system->bath.h_melt;
    double sec_sum = 0.0, most = 0.0;
    Piece inlet = {dt, h_in, 0.0};
    Trace inflow = {&inlet, 1, 0, h_in, h_in};
    for (int place = 0; place < zones; place++) {
        const int zone = zone_at(system, place);
        const bool hands_on = flows && place < zones - 1;
        Trace outflow = empty_trace(hands_on ? pieces + place % 2 * MAX_PIECES : NULL);
        Advance state = {.layer_h = layer_h + zone * network->layers,
                         .melted = bath_h + zones + zone * network->layers,
                         .bath_h = bath_h[zone]};
        Drive stream;
        drive_init(&stream, system, &inflow, hands_on ? &outflow : NULL);
        if (!advance_zone(&stream, network, &state, dt, error)) return false;
        bath_h[zone] = state.bath_h;
        sec_sum = flows ? sec_sum + stream.sec_sum : stream.sec_sum;
        sums->pcm += state.pcm_heat;
        sums->ambient += state.ambient_heat;
        most = larger(most, state.subintervals);
        ends[0] = stream.first_outlet - h_in;
        ends[1] = stream.last_outlet - h_in;
        if (hands_on) inflow = outflow;
    }
    sums->sec_gain += sec_sum;
    sums->subintervals += most;
    return true;
}
