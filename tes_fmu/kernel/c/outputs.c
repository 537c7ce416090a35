/* The outputs, computed from the state in `values` and the flows that led to it. */

static void write_outputs(System *system, const Flows *flows, double *values) {
    const Design *design = system->design;
    const Capsule *capsule = &system->capsule;
    const Pcm *pcm = &capsule->pcm;
    const double T_bath = bath_temperature(&system->bath, values[design->bath_h]);
    const Segment *segment = pcm->segments;
    double melted = 0.0, cold = 0.0;
    for (int k = 0; k < design->layers; k++) {
        const double h = values[design->layer_h + k];
        segment = pcm_piece(segment, h);
        melted += segment_melted(segment, h);
        cold += pcm->latent_heat - h;
        values[design->layer_T + k] = segment_temperature(segment, h);
    }
    values[V_charge_ratio] = clamp(1.0 - melted / design->layers, 0.0, 1.0);
    values[V_T_bath] = T_bath;
    values[V_Q_flow_ref] = system->ref.flow * flows->ref_gain + 0.0; /* adding 0 turns -0.0 into 0.0 */
    values[V_Q_flow_sec] = system->sec.flow * flows->sec_gain + 0.0;
    values[V_Q_flow_pcm] = flows->pcm + 0.0;
    values[V_Q_flow_ambient] = flows->ambient + 0.0;
    values[V_h_ref_out] = system->ref.host_h_in + flows->ref_gain;
    values[V_T_ref_out] = ref_outlet_temperature(&system->ref, flows->ref_gain);
    values[V_superheat] = larger(values[V_T_ref_out] - system->ref.isobar.vapour.T, 0.0);
    values[V_T_sec_out] = sec_outlet_temperature(&system->sec, flows->sec_gain);
    values[V_T_ref_in] = system->ref.T_in;
    values[V_two_phase_fraction] = system->ref.flow > 0.0 ? system_exchange(system, T_bath)->two_phase : 0.0;
    values[V_E_stored] = capsule->count * capsule->layer_mass * cold - system->bath.mass * values[design->bath_h];
    values[V_subintervals] = flows->subintervals;
    values[V_dp_sec] = sec_pressure_drop(&system->sec, T_bath);
}
