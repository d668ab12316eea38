"""What a formulation, a backend, a suite, a method and a scenario are."""
