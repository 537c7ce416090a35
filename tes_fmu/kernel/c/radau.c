/* One step of a linear chain of heat capacities by Radau IIA, as one complex tridiagonal solve. */

/* Not <complex.h>, which some targets' compilers lack. */
typedef struct {
    double re, im;
} Complex;

static inline Complex scaled(double a, Complex z) { return (Complex){a * z.re, a * z.im}; }
static inline Complex plus(Complex a, Complex b) { return (Complex){a.re + b.re, a.im + b.im}; }
static inline Complex plus_real(Complex z, double a) { return (Complex){z.re + a, z.im}; }

static inline Complex times(Complex a, Complex b) {
    return (Complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static inline Complex reciprocal(Complex z) {
    return scaled(1.0 / (z.re * z.re + z.im * z.im), (Complex){z.re, -z.im});
}

/* How far each node's mean temperature over `span` lies above its start. */
static void mean_rises(int first, const double *T, const double *warming, const double *faces, double outflow,
                       double outflow_slope, double span, double *rises) {
    const Complex shift = {POLE_REAL / span, POLE_IMAG / span};
    Complex behind = {0.0, 0.0}, drive = {0.0, 0.0}, rise[LAYERS], coupling[LAYERS];
    double passed_on = 0.0;
    for (int k = first; k < LAYERS; k++) {
        const double received = faces[k] * (T[k + 1] - T[k]), share = warming[k] * faces[k];
        const Complex held = plus(shift, scaled(warming[k], behind));
        const Complex inverse = reciprocal(plus_real(held, share));
        rise[k] = times(scaled(warming[k], plus_real(drive, received - passed_on)), inverse);
        coupling[k] = scaled(share, inverse);
        behind = times(scaled(faces[k], held), inverse);
        drive = scaled(faces[k], rise[k]);
        passed_on = received;
    }
    const double own = warming[LAYERS];
    Complex solution = times(scaled(own, plus_real(plus_real(drive, -passed_on), -outflow)),
                             reciprocal(plus(shift, scaled(own, plus_real(behind, outflow_slope)))));
    rises[LAYERS] = solution.re + MEAN_WEIGHT * solution.im;
    for (int k = LAYERS - 1; k >= first; k--) {
        solution = plus(rise[k], times(coupling[k], solution));
        rises[k] = solution.re + MEAN_WEIGHT * solution.im;
    }
}
