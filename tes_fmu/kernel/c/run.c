/* A block of a schedule's steps in one call. running/steps.py has the same in Python, with the reasons. */

/* kernel/blocks.py mirrors this. */
typedef struct {
    const double *time, *inputs[INPUT_COUNT]; /* a column that is null keeps the value that the input has */
    const double *load;                       /* if it is not null, its changes end a period too */
    const int *columns;                       /* the entry of each of a row's values after its time */
    int64_t count, width;                     /* of the schedule's rows, and of those entries */
    double step;
    /* Where the run stands: in the period from row `first` to row `last`, before this multiple of the step. */
    int64_t first, last;
    double now, multiple;
    int64_t rows; /* written by the last call */
} Run;

#define WORK_IN_A_BLOCK 1e6 /* subintervals times layers: a few hundredths of a second */

static inline bool lasts(const Run *run, int64_t row) { return run->time[row] < run->time[row + 1]; }

static inline bool same_inputs(const Run *run, int64_t row, int64_t other) {
    for (int entry = 0; entry < INPUT_COUNT; entry++)
        if (run->inputs[entry] && run->inputs[entry][row] != run->inputs[entry][other]) return false;
    return !run->load || run->load[row] == run->load[other];
}

/* On to the next stretch without a change. Of rows at one time the last holds. */
static void next_period(Run *run, double *values) {
    int64_t row = run->last;
    while (!lasts(run, row)) row++;
    run->first = row;
    while (++row < run->count - 1 && (!lasts(run, row) || same_inputs(run, row, run->first))) continue;
    run->last = row;
    run->now = run->time[run->first];
    run->multiple = floor((run->now - run->time[0] + STEP_SLACK * run->step) / run->step) + 1;
    for (int entry = 0; entry < INPUT_COUNT; entry++)
        if (run->inputs[entry]) values[entry] = run->inputs[entry][run->first];
}

static inline void write_row(Run *run, const double *values, double *rows) {
    double *row = rows + run->rows++ * (run->width + 1);
    const int *columns = run->columns;
    *row++ = run->now;
    for (int64_t k = 0, width = run->width; k < width; k++) row[k] = values[columns[k]];
}

/* Writes up to `most` rows, at least two. The run has ended when `now` is the schedule's last time. */
static bool run_block(Tank *tank, double *values, Run *run, double *rows, int64_t most) {
    const double stop = run->time[run->count - 1];
    run->rows = 0;
    if (run->last == 0) {
        next_period(run, values);
        if (!tank_evaluate(tank, values, false, false)) return false;
    }
    for (double work = 0.0; run->now < stop && run->rows < most - 1 && work < WORK_IN_A_BLOCK;) {
        if (run->now == run->time[run->last]) next_period(run, values);
        const double end = run->time[run->last], on_grid = run->time[0] + run->multiple * run->step;
        const double next = on_grid < end - STEP_SLACK * run->step ? on_grid : end;
        write_row(run, values, rows);
        if (!tank_step(tank, values, next - run->now)) return false;
        run->now = next;
        run->multiple++;
        work += tank->flows.subintervals * tank->design.layers * tank->design.zones;
    }
    if (run->now == stop) write_row(run, values, rows);
    return true;
}
