/* Films whose coefficient depends on their own temperature drop, solved by Newton's method. */

/* Conductance of a film, scale * Nu(rayleigh * drop), and a fixed resistance in series. */
static inline double series_conductance(ShapeKind shape, double scale, double rayleigh, double resistance,
                                        double difference) {
    Nusselt nusselt;
    double change, drop = difference += NO_DIFFERENCE;
    for (int iteration = 1;; iteration++) {
        nusselt = natural_convection(shape, rayleigh * drop);
        const double load = resistance * scale * nusselt.number;
        change = (difference / drop - 1.0 - load) / (1.0 + load + load * nusselt.exponent);
        if (fabs(change) < TOLERANCE || iteration == MAX_ITERATIONS) break;
        drop += drop * change;
    }
    const double film = scale * nusselt.number * (1.0 + nusselt.exponent * change);
    return film / (1.0 + resistance * film);
}

/* W/m through outer film, wall and boiling film. */
static double boiling_heat(double scale, double rayleigh, double wall, double liquid_only, double nucleate,
                           double difference) {
    difference += NO_DIFFERENCE;
    double drop = 0.7 * difference;
    for (int iteration = 1;; iteration++) {
        const Nusselt nusselt = churchill_chu_cylinder(rayleigh * drop);
        const double heat = scale * nusselt.number * drop;
        const double bubbles = nucleate * pow(heat, COOPER_EXPONENT);
        const double square = liquid_only * liquid_only + bubbles * bubbles;
        const double inner_drop = heat / sqrt(square);
        const double growth = heat * wall + inner_drop * (1.0 - COOPER_EXPONENT * bubbles * bubbles / square);
        const double change =
            (difference - drop - heat * wall - inner_drop) / (drop + (1.0 + nusselt.exponent) * growth);
        if (fabs(change) < TOLERANCE || iteration == MAX_ITERATIONS)
            return heat * (1.0 + (1.0 + nusselt.exponent) * change);
        drop *= change > 0.0 ? 1.0 + change : 1.0 / (1.0 - change);
    }
}
