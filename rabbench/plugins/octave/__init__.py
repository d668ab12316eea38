"""Methods written in the language of MATLAB, and run by GNU Octave."""
