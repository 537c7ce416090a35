"""The main job: from a design to an FMU that has been checked."""
