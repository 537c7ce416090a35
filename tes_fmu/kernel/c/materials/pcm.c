/* The phase-change material: temperature and melted share as piecewise linear functions of enthalpy. */

typedef struct {
    double h_base, T_base, slope, melted_base, melting, h_low, h_high;
    double warming, capacity; /* K/J and J/K of one layer, from the capsule */
} Segment;

enum { MAX_KINKS = 2 * MAX_CURVE_POINTS }; /* a freezing curve has the melting curve's too */

typedef struct {
    double T_melt, latent_heat, cp_solid, cp_liquid, cp_least, k_solid, k_liquid, melting_range;
    int kinks;
    double shares[MAX_KINKS], kink_T[MAX_KINKS], kink_h[MAX_KINKS];
    Segment segments[MAX_KINKS + 1];
} Pcm;

static inline double segment_temperature(const Segment *segment, double h) {
    return segment->T_base + segment->slope * (h - segment->h_base);
}

static inline double segment_melted(const Segment *segment, double h) {
    return clamp(segment->melted_base + segment->melting * (h - segment->h_base), 0.0, 1.0);
}

/* Makes the segments between the kinks. */
static bool pcm_join_kinks(Pcm *pcm, Error *error) {
    const int kinks = pcm->kinks;
    const double *shares = pcm->shares, *T = pcm->kink_T, *h = pcm->kink_h;
    pcm->segments[0] = (Segment){h[0], T[0], 1 / pcm->cp_solid, 0.0, 0.0, -INFINITY, h[0], 0.0, 0.0};
    for (int j = 1; j < kinks; j++) {
        const double width = h[j] - h[j - 1], rise = T[j] - T[j - 1], melted = shares[j] - shares[j - 1];
        if (width <= 0.5 * pcm->cp_least * rise)
            return refuse(error,
                          "pcm.melting_range = %.9g K is too wide for pcm.latent_heat = %.9g J/kg and these specific "
                          "heats: melting must take up heat.",
                          pcm->melting_range, pcm->latent_heat);
        pcm->segments[j] =
            (Segment){h[j - 1], T[j - 1], rise / width, shares[j - 1], melted / width, h[j - 1], h[j], 0.0, 0.0};
    }
    pcm->segments[kinks] =
        (Segment){h[kinks - 1], T[kinks - 1], 1 / pcm->cp_liquid, 1.0, 0.0, h[kinks - 1], INFINITY, 0.0, 0.0};
    return true;
}

static bool pcm_init(Pcm *pcm, const Design *design, const double *values, Error *error) {
    const double cp_solid = pcm->cp_solid = values[V_pcm_cp_solid],
                 cp_liquid = pcm->cp_liquid = values[V_pcm_cp_liquid];
    pcm->T_melt = values[V_pcm_T_melt];
    pcm->latent_heat = values[V_pcm_latent_heat];
    pcm->k_solid = values[V_pcm_k_solid];
    pcm->k_liquid = values[V_pcm_k_liquid] * values[V_pcm_melt_convection];
    pcm->melting_range = values[V_pcm_melting_range];
    pcm->cp_least = smaller(cp_solid, cp_liquid);

    const bool sharp = pcm->melting_range == 0.0;
    const int kinks = pcm->kinks = sharp ? 2 : design->curve_points;
    double *shares = pcm->shares, *T = pcm->kink_T, *h = pcm->kink_h;
    for (int j = 0; j < kinks; j++) {
        const double above_melt = design->curve[2 * j] * pcm->melting_range;
        shares[j] = sharp ? j : design->curve[2 * j + 1];
        T[j] = pcm->T_melt + above_melt;
        h[j] = shares[j] * (pcm->latent_heat + cp_liquid * above_melt) + (1.0 - shares[j]) * cp_solid * above_melt;
    }
    return pcm_join_kinks(pcm, error);
}

/* The piece that holds h, looked for from one that is near it. */
static inline const Segment *pcm_piece(const Segment *piece, double h) {
    while (h < piece->h_low) piece--;
    while (h >= piece->h_high && piece->h_high < INFINITY) piece++;
    return piece;
}

static inline bool pcm_is_at_melting_point(const Pcm *pcm, const double *layer_h, int count, double tolerance) {
    const double slack = tolerance * pcm->cp_least;
    if (pcm->melting_range != 0.0) return false;
    for (int k = 0; k < count; k++)
        if (layer_h[k] < -slack || layer_h[k] > pcm->latent_heat + slack) return false;
    return true;
}

static inline double pcm_enthalpy(const Pcm *pcm, double T, bool melted_at_plateau) {
    const int j =
        melted_at_plateau ? bisect_right(pcm->kink_T, T, 0, pcm->kinks) : bisect_left(pcm->kink_T, T, pcm->kinks);
    return pcm->segments[j].h_base + (T - pcm->segments[j].T_base) / pcm->segments[j].slope;
}

/* The enthalpy beyond `segment` at which the true temperature is `error` off its line. */
static inline double pcm_departure(const Segment *segment, bool rising, double error) {
    const int direction = rising ? 1 : -1;
    double h = rising ? segment->h_high : segment->h_low, off = 0.0;
    for (const Segment *beyond = segment; fabs(h) < INFINITY;) {
        beyond += direction;
        const double end = rising ? beyond->h_high : beyond->h_low, growth = beyond->slope - segment->slope;
        if (growth != 0.0) {
            const double distance = (copysign(error, growth) - off) / growth;
            if (distance <= fabs(end - h)) return h + direction * distance;
            off += growth * fabs(end - h);
        }
        h = end;
    }
    return h;
}

static double pcm_enthalpy_at_share(const Pcm *pcm, double melted) {
    if (melted <= 0.0 || melted >= 1.0) return pcm->kink_h[melted <= 0.0 ? 0 : pcm->kinks - 1];
    const Segment *segment = &pcm->segments[bisect_right(pcm->shares, melted, 0, pcm->kinks)];
    return segment->h_base + (melted - segment->melted_base) / segment->melting;
}
