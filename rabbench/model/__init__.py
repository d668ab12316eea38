"""What is being solved, as data: arrays, problems, conic programs, contracts and simulation."""
