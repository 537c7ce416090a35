/* The types of what generated.h holds. */

typedef struct {
    unsigned reference;
    const char *name, *unit;
    double minimum, maximum, start;
    bool integer, is_temperature, is_share;
} Variable;

typedef enum { SPHERE, CYLINDER, SLAB } ShapeKind;

typedef struct {
    const char *name;
    int nodes;
    const double *T, *h, *cp, *conductivity, *viscosity, *density;
    const double *on_pipe, *on_capsule; /* Ra x Prandtl factor per K and m3 */
} Liquid;

typedef struct {
    const char *name;
    int isobars;
    double p_min, p_max, p_critical, molar_mass, T_min, T_max;
    const double *saturation, *h; /* one row an isobar */
} Refrigerant;
