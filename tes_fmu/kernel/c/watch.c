/* Lets the caller end a long step, as on Ctrl-C. */

#define WORK_BETWEEN_LOOKS 200000 /* subintervals times layers: about a hundredth of a second */

typedef struct {
    int (*must_stop)(void); /* or null */
    int work;
    bool is_looking; /* must_stop may run any of the caller's code, which must then leave the tank alone */
} Watch;

RARE static bool look(Watch *watch, Error *error) {
    watch->work = 0;
    watch->is_looking = true;
    const bool stops = watch->must_stop && watch->must_stop();
    watch->is_looking = false;
    return !stops || refuse(error, "The step was interrupted.");
}

static inline bool may_go_on(Watch *watch, int work, Error *error) {
    return !IS_LIBRARY || (watch->work += work) < WORK_BETWEEN_LOOKS || look(watch, error);
}
