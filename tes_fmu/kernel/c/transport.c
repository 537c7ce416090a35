/* What a flow needs to know of a liquid. */

typedef struct {
    double cp, conductivity, viscosity, density;
} Properties;

static inline Properties properties_at(const Liquid *fluid, double T) {
    const Place place = liquid_place(fluid, T);
    return (Properties){at(fluid->cp, place), at(fluid->conductivity, place), at(fluid->viscosity, place),
                        at(fluid->density, place)};
}
