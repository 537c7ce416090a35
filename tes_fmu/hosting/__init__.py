"""Running a built FMU through fmpy."""
