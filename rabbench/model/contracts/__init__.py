"""What a formulation, a backend and a suite are: the types that every plugin is written against."""
