"""How the PCM and the liquids behave."""
