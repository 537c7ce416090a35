/* One capsule in layers of equal mass, innermost first, and the resistances within and around it. */

typedef struct {
    Pcm pcm;
    ShapeKind shape;
    double count, layer_mass, layer_latent_heat, liquid_volume, solid_volume;
    double scale, solid_resistivity, liquid_resistivity, wall, skin, area_per_length, length_cubed;
} Capsule;

static bool capsule_init(Capsule *capsule, const Design *design, const double *values, Error *error) {
    if (!pcm_init(&capsule->pcm, design, values, error)) return false;
    const Shape shape = shape_of(design->shape, values);
    capsule->shape = design->shape;
    capsule->count = values[V_capsule_count];
    capsule->layer_mass = shape.volume * values[V_pcm_rho_liquid] / design->layers;
    capsule->layer_latent_heat = capsule->layer_mass * capsule->pcm.latent_heat;
    capsule->liquid_volume = shape.volume / design->layers;
    capsule->solid_volume = capsule->layer_mass / values[V_pcm_rho_solid];
    capsule->scale = shape.scale;
    capsule->solid_resistivity = shape.scale / capsule->pcm.k_solid;
    capsule->liquid_resistivity = shape.scale / capsule->pcm.k_liquid;
    capsule->wall = shape.scale *
                    (potential(design->shape, shape.outer_volume) - potential(design->shape, shape.volume)) /
                    values[V_capsule_wall_conductivity];
    capsule->skin = capsule->liquid_volume / (shape.outer_area * shape.outer_area) /
                    smaller(capsule->pcm.k_solid, capsule->pcm.k_liquid);
    capsule->area_per_length = shape.outer_area / shape.film_length;
    capsule->length_cubed = pow(shape.film_length, 3);
    for (Segment *segment = capsule->pcm.segments; segment <= &capsule->pcm.segments[capsule->pcm.kinks]; segment++) {
        segment->warming = segment->slope / capsule->layer_mass;
        segment->capacity = segment->slope == 0.0 ? INFINITY : 1.0 / segment->warming;
    }
    return true;
}

static inline double mixed_resistivity(const Capsule *capsule, double melted) {
    return capsule->scale / (capsule->pcm.k_solid + melted * (capsule->pcm.k_liquid - capsule->pcm.k_solid));
}

static double surface_conductance(const Capsule *capsule, const Convection *convection, double inside,
                                  double difference) {
    return series_conductance(capsule->shape, convection->conductivity * capsule->area_per_length,
                              convection->on_capsule * capsule->length_cubed, capsule->wall + inside, fabs(difference));
}

static inline double layer_volume(const Capsule *capsule, double melted) {
    return capsule->solid_volume + melted * (capsule->liquid_volume - capsule->solid_volume);
}

typedef struct {
    double depth, resistivity;
} Path;

/* The volume between a face of a melting layer and its node, and that volume's resistivity. */
static inline Path to_front(const Capsule *capsule, double melted, double blur, double difference, double sharpness,
                            double left_over) {
    const double liquid = melted * capsule->liquid_volume, solid = (1.0 - melted) * capsule->solid_volume;
    const double depth = (difference > 0.0 ? liquid : solid) * (1.0 - left_over);
    const double resistivity = difference > 0.0 ? capsule->liquid_resistivity : capsule->solid_resistivity;
    const double diffuse = 1.0 - sharpness * fabs(difference) / (fabs(difference) + blur);
    return (Path){
        depth + diffuse * (0.5 * (liquid + solid) - depth),
        resistivity + diffuse * (mixed_resistivity(capsule, melted) - resistivity),
    };
}
