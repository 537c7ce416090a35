/* Heat transfer and friction correlations. Those of natural convection are solved in films.c. */

static inline double hausen(double graetz) {
    const double root = cube_root(graetz);
    return 3.66 + 0.0668 * graetz / (1.0 + 0.04 * root * root);
}

static double gnielinski(double reynolds, double prandtl) {
    const double root = 0.79 * log(reynolds) - 1.64, eighth = 0.125 / (root * root);
    const double prandtl_root = cube_root(prandtl);
    return eighth * (reynolds - 1000.0) * prandtl / (1.0 + 12.7 * sqrt(eighth) * (prandtl_root * prandtl_root - 1.0));
}

static double pipe_nusselt(double reynolds, double prandtl, double diameter_over_length) {
    if (reynolds <= LAMINAR_UNTIL) return hausen(reynolds * prandtl * diameter_over_length);
    if (reynolds >= TURBULENT_FROM) return gnielinski(reynolds, prandtl);
    const double laminar = hausen(LAMINAR_UNTIL * prandtl * diameter_over_length);
    const double share = (reynolds - LAMINAR_UNTIL) / (TURBULENT_FROM - LAMINAR_UNTIL);
    return laminar + share * (gnielinski(TURBULENT_FROM, prandtl) - laminar);
}

static double cooper(double reduced_pressure, double molar_mass) {
    return 55.0 * pow(reduced_pressure, 0.12) * pow(-log10(reduced_pressure), -0.55) / sqrt(1000.0 * molar_mass);
}

/* Darcy's f times Re. */
static double churchill_friction(double reynolds) {
    if (reynolds < 500.0) return 64.0;
    const double turbulent = pow(2.457 * 0.9 * log(reynolds / 7.0), 16) + pow(37530.0 / reynolds, 16);
    return 8.0 * reynolds * pow(pow(8.0 / reynolds, 12) + pow(turbulent, -1.5), 1.0 / 12);
}
