/* The least that a model of an ice tank can cost: one state, and a curve for its heat transfer. studies.py times it. */

#include <math.h>

/* Rows of time, flow, inlet and set point, which is 0 for none. Returns the J that the store has taken up. */
__attribute__((visibility("default"))) double curve_run(const double *rows, int count, double step, double latent_heat,
                                                        double conductance) {
    const double T_melt = 273.15, cp = 3850.0;
    double ice = 0.0, taken = 0.0;
    for (const double *row = rows; row < rows + 4 * (count - 1); row += 4) {
        const double capacity = row[1] * cp, T_in = row[2], T_set = row[3];
        for (double time = row[0]; time < row[4] && capacity > 0.0; time += step) {
            const double left = T_in > T_melt ? ice : 1.0 - ice;
            const double ntu = conductance * (0.2 + left * (1.3 - 0.5 * left)) / capacity;
            double flow = capacity * (T_in - T_melt) * -expm1(-ntu);
            if (T_set > 0.0) flow = fmin(flow, capacity * (T_in - T_set));
            const double melted = fmax(fmin(flow * step / latent_heat, ice), ice - 1.0);
            ice -= melted;
            taken += fmax(melted, 0.0) * latent_heat;
        }
    }
    return taken;
}
