/* What Python has built in. */

/* RARE is what the usual run never calls: inlined, it would crowd the loops around it. HOT is always inlined, so that
 * the processor can overlap its long chains of arithmetic with those around it. */
#ifdef __GNUC__
#define RARE __attribute__((noinline))
#define HOT __attribute__((always_inline)) inline
#else
#define RARE
#define HOT inline
#endif

#define PI 3.14159265358979323846

static inline double smaller(double a, double b) { return b < a ? b : a; }
static inline double larger(double a, double b) { return b > a ? b : a; }
static inline double squared(double x) { return x * x; }
static inline double cubed(double x) { return x * x * x; }
static inline double clamp(double x, double low, double high) { return smaller(larger(x, low), high); }

/* The first index in [low, high) whose value is above x, or high. */
static inline int bisect_right(const double *values, double x, int low, int high) {
    int count = high - low;
    for (; count > 1; count -= count / 2) low += values[low + count / 2 - 1] <= x ? count / 2 : 0;
    return low + (count == 1 && values[low] <= x);
}

/* The first index whose value is x or above, or count. */
static inline int bisect_left(const double *values, double x, int count) {
    int i = 0;
    while (i < count && values[i] < x) i++;
    return i;
}

/* x^(-1/3) for a positive, normal x, to rounding. Most of a step's powers are this one, and pow()
 * takes several times as long. A third of the exponent's bits is right to 4 %; two series finish. */
static inline double inverse_cube_root(double x) {
    uint64_t bits;
    double root, error;
    memcpy(&bits, &x, sizeof bits);
    bits = UINT64_C(0x553EF0FF289DD796) - bits / 3;
    memcpy(&root, &bits, sizeof root);
    for (int pass = 0; pass < 2; pass++) {
        error = 1.0 - (x * root) * (root * root);
        root += root * error * ((1.0 / 3 + 2.0 / 9 * error) + error * error * (14.0 / 81 + 35.0 / 243 * error));
    }
    return root;
}

static inline double cube_root(double x) {
    if (x < 1e-300) return 0.0;
    const double inverse = inverse_cube_root(x);
    return x * inverse * inverse;
}

/* The square root runs beside the cube root, not after it. */
static inline double sixth_root(double x) { return x < 1e-300 ? 0.0 : sqrt(x) * inverse_cube_root(x); }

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
