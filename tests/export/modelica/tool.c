/* The calls that a Modelica tool makes for Store.mo between two boundaries, under an explicit solver with step control.
 *
 * In: the counts of states and parameters, the parameters, the medium's heat capacity, and then periods of a length and
 * the FMU's eight inputs. Out, after each period: the charge ratio, the cold held, the joules that have left through
 * the fluid ports, the refrigerant and the heat port, the J/kg that the outlet gains, and the pressure drop.
 */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "tesfmu_Tank.h"

enum { M_REF, M_SEC, P_REF, H_REF, T_IN, T_AMBIENT, T_SET, SUPERHEAT, WANTED, NU };
enum { CHARGE_RATIO = 100, Q_SEC = 103, Q_AMBIENT = 105, H_REF_OUT = 106, E_STORED = 115, DP = 117, M_REF_USED = 119 };
enum { MOST = 1000, LEDGERS = 3 };

static void *tank;
static int nx;

void ModelicaFormatError(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    exit(3);
}

char *ModelicaAllocateString(size_t length) {
    static char text[4096];
    return length < sizeof text ? text : NULL;
}

static double next(void) {
    double number;
    if (scanf("%lf", &number) != 1) exit(0);
    return number;
}

/* What leaves at port_b (direction 1) or at port_a (-1), less what enters at the other. */
static double gain(const double *x, const double *u, double direction) {
    const double flow = fmax(direction * u[M_SEC], 1e-12);
    const double own[NU] = {0, direction * flow, 0, 0, u[T_IN], 0, u[T_SET], 0, u[WANTED]};
    return tesfmu_Tank_result(tank, x, own, Q_SEC) / flow;
}

static void derivatives(const double *x, const double *u, double *der) {
    const double refrigerant[NU] = {u[M_REF], 0, u[P_REF], u[H_REF], 0, 0, 0, u[SUPERHEAT], 0};
    const double ambient[NU] = {0, 0, 0, 0, 0, u[T_AMBIENT], 0, 0, 0};
    const double forward = gain(x, u, 1), backward = gain(x, u, -1);
    der[nx] = u[M_SEC] >= 0 ? u[M_SEC] * forward : -u[M_SEC] * backward;
    der[nx + 1] = tesfmu_Tank_result(tank, x, refrigerant, M_REF_USED) *
                  (tesfmu_Tank_result(tank, x, refrigerant, H_REF_OUT) - u[H_REF]);
    der[nx + 2] = tesfmu_Tank_result(tank, x, ambient, Q_AMBIENT);
    tesfmu_Tank_rates(tank, x, u, der);
}

/* Heun's method, with Euler's as the estimate of its error. Each period begins with a step that is far too long. */
static void integrate(double *x, const double *u, double left) {
    static double first[MOST], second[MOST], trial[MOST];
    for (double step = left; left > 0;) {
        step = fmin(step, left);
        derivatives(x, u, first);
        for (int k = 0; k < nx; k++) trial[k] = x[k] + step * first[k];
        derivatives(trial, u, second);
        double error = 1e-9;
        for (int k = 0; k < nx; k++) {
            if (!isfinite(second[k])) ModelicaFormatError("A trial gave no number.");
            error = fmax(error, fabs(second[k] - first[k]) * step / 2 / 20);
        }
        if (error <= 1) {
            for (int k = 0; k < nx + LEDGERS; k++) x[k] += step * (first[k] + second[k]) / 2;
            left -= step;
            if (tesfmu_Tank_faulty(tank, x, u) > 0.5) { /* as a tool that only warns of the assertion */
                fprintf(stderr, "%s\n", tesfmu_Tank_reason(tank, x, u));
                tesfmu_Tank_fail(tank, x, u, "plant.store");
            }
        }
        step *= fmin(2, 0.9 / sqrt(error));
    }
}

int main(void) {
    static double parameters[MOST], x[MOST];
    const double rest[NU] = {0};
    nx = (int)next();
    const size_t count = (size_t)next();
    for (size_t k = 0; k < count; k++) parameters[k] = next();
    const double cp = next();
    tesfmu_Tank_destroy(tesfmu_Tank_construct("plant.store", parameters, count, nx)); /* as a tool that starts twice */
    tank = tesfmu_Tank_construct("plant.store", parameters, count, nx);
    tesfmu_Tank_start(tank, x);
    for (;;) {
        const double length = next();
        double u[NU];
        for (int k = 0; k < WANTED; k++) u[k] = next();
        u[WANTED] = u[T_SET] != 0 ? cp * (u[T_SET] - u[T_IN]) : 0;
        integrate(x, u, length);
        const double whole_flow[NU] = {0, u[M_SEC], 0, 0, u[T_IN], 0, 0, 0, 0};
        printf("%.17g %.17g %.17g %.17g %.17g %.17g %.17g\n", tesfmu_Tank_result(tank, x, rest, CHARGE_RATIO),
               tesfmu_Tank_result(tank, x, rest, E_STORED), x[nx], x[nx + 1], x[nx + 2],
               gain(x, u, u[M_SEC] < 0 ? -1 : 1), tesfmu_Tank_result(tank, x, whole_flow, DP));
    }
}
