/* Capsule shapes. Between volumes a < b lies the resistance scale * (potential(b) - potential(a)) / k. */

typedef struct {
    double volume, outer_volume, outer_area, film_length, scale;
} Shape;

static inline double potential(ShapeKind shape, double volume) {
    return shape == SPHERE ? -inverse_cube_root(volume) : shape == CYLINDER ? log(volume) : volume;
}

static Shape shape_of(ShapeKind shape, const double *values) {
    const double length = values[V_capsule_length];
    const double inner = shape == SLAB ? values[V_capsule_thickness] / 2 : values[V_capsule_radius];
    const double outer = inner + values[V_capsule_wall_thickness];
    if (shape == SPHERE) {
        const double ball = 4.0 / 3 * PI, scale = cube_root(ball) / (4 * PI);
        return (Shape){ball * pow(inner, 3), ball * pow(outer, 3), 4 * PI * outer * outer, 2 * outer, scale};
    }
    if (shape == CYLINDER) {
        const double tube = PI * length;
        return (Shape){tube * (inner * inner), tube * (outer * outer), 2 * tube * outer, 2 * outer, 1 / (4 * tube)};
    }
    const double area = 2 * length * values[V_capsule_width];
    return (Shape){area * inner, area * outer, area, length, 1 / (area * area)};
}
