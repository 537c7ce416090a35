/* The checks of the variables that constants.h declares. */

/* `why` and `fluid` explain bounds other than the declared ones. */
static bool out_of_range(const Variable *variable, double value, double low, double high, const char *why,
                         const char *fluid, Error *error) {
    const bool has_unit = strcmp(variable->unit, "1") != 0, finite = isfinite(value);
    const char *space = has_unit ? " " : "", *unit = has_unit ? variable->unit : "";
    char hint[128] = "";
    if (variable->is_temperature && -ZERO_CELSIUS < value && value < COLDEST)
        snprintf(hint, sizeof hint, " Temperatures are in kelvin: %.9g degC is %.9g K.", value, value + ZERO_CELSIUS);
    else if (variable->is_share && 1 < value && value <= 100)
        snprintf(hint, sizeof hint, " It is a share: %.9g %% is %.9g.", value, value / 100);
    if (isnan(value)) value = fabs(NAN); /* Python prints no sign */
    return refuse(error, "%s = %.9g%s%s is %s; allowed: %g to %g%s%s%s%s.%s", variable->name, value,
                  finite ? space : "", finite ? unit : "", finite ? "out of range" : "not a finite number", low, high,
                  space, unit, why, fluid, hint);
}

static inline bool check_between(int entry, double value, double low, double high, const char *why, const char *fluid,
                                 Error *error) {
    return (low <= value && value <= high) || out_of_range(&VARIABLES[entry], value, low, high, why, fluid, error);
}

static inline bool check(const Variable *variable, double value, Error *error) {
    if (!(variable->minimum <= value && value <= variable->maximum))
        return out_of_range(variable, value, variable->minimum, variable->maximum, "", "", error);
    if (variable->integer && value != floor(value))
        return refuse(error, "%s = %.9g must be a whole number.", variable->name, value);
    return true;
}
