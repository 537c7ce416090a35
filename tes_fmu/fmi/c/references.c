/* From a value reference to its entry, among the thousands that many zones have. */

/* References that follow each other, as their entries do. */
typedef struct {
    unsigned first, length;
    int entry;
} Run;

/* The runs are in rising order. -1 for none. */
static inline int in_runs(unsigned reference, const Run *run, int count) {
    for (; count > 1; count -= count / 2) run += run[count / 2].first <= reference ? count / 2 : 0;
    return reference - run->first < run->length ? run->entry + (int)(reference - run->first) : -1;
}
