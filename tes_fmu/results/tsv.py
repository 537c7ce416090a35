"""Results as tab-separated text."""

from functools import partial

from . import csv

run_writer = partial(csv.run_writer, delimiter="\t")
write_table = partial(csv.write_table, delimiter="\t")
