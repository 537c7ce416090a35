"""The model in C, and how it is compiled and called."""
