/* Capsule shapes. Between volumes a < b lies the resistance scale * (potential(b) - potential(a)) / k. */

typedef struct {
    double volume, outer_volume, outer_area, film_length, scale;
} Shape;

static inline double potential(double volume) {
    return SHAPE == SPHERE ? -inverse_cube_root(volume) : SHAPE == CYLINDER ? log(volume) : volume;
}

static inline Nusselt natural_convection(ShapeKind shape, double rayleigh) {
    if (shape == SPHERE) return churchill_sphere(rayleigh);
    return shape == CYLINDER ? churchill_chu_cylinder(rayleigh) : churchill_chu_plate(rayleigh);
}

static Shape shape_of(const double *values) {
    const double length = values[V_capsule_length];
    const double inner = SHAPE == SLAB ? values[V_capsule_thickness] / 2 : values[V_capsule_radius];
    const double outer = inner + values[V_capsule_wall_thickness];
    if (SHAPE == SPHERE) {
        const double ball = 4.0 / 3 * PI, scale = cube_root(ball) / (4 * PI);
        return (Shape){ball * pow(inner, 3), ball * pow(outer, 3), 4 * PI * outer * outer, 2 * outer, scale};
    }
    if (SHAPE == CYLINDER) {
        const double tube = PI * length;
        return (Shape){tube * (inner * inner), tube * (outer * outer), 2 * tube * outer, 2 * outer, 1 / (4 * tube)};
    }
    const double area = 2 * length * values[V_capsule_width];
    return (Shape){area * inner, area * outer, area, length, 1 / (area * area)};
}
