"""Plant studies: schedules, runs, plots, sweeps and the validation report."""
