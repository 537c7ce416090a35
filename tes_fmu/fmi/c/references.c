/* From a value reference to its entry, or -1, among the thousands that many zones have. */

static inline int entry_in(const EntryTable *table, unsigned reference) {
    if (reference < TABULATED_REFERENCES) return table->low[reference];
    size_t found = 0, stride = table->run_count;
    do {
        stride /= 2;
        if (table->firsts[found + stride] <= reference) found += stride;
    } while (stride > 1);
    const unsigned offset = reference - table->firsts[found];
    return offset < table->runs[found].length ? table->runs[found].entry + (int)offset : -1;
}

static inline int entry_of(unsigned reference) { return entry_in(&VISIBLE_ENTRIES, reference); }

/* Of a reference that `entry_of` knows. A host mostly lists the states in order, which spares the search. */
static inline int entry_after(int previous, unsigned reference) {
    return ENTRIES[previous + 1].reference == reference ? previous + 1 : entry_of(reference);
}

/* Among all that a state holds. */
static inline int saved_entry_of(unsigned reference) { return entry_in(&SAVED_ENTRIES, reference); }
